// The profiler pins are on the Arduino header: D0 to D3, then D8 and D9.
#include "board.h"
#include "nrf52840.h"

#define LOW_PINS 0x0FU
#define LOW_PINS_SHIFT 1
#define HIGH_PINS_SHIFT 6 // to P1.10

static uint32_t gpio_bits(uint32_t pins) {
    return (pins & LOW_PINS) << LOW_PINS_SHIFT | (pins & ~LOW_PINS) << HIGH_PINS_SHIFT;
}

void board_init_profiler_pins(void) {
    for (uint32_t index = 0; index < HL_PROFILER_PIN_COUNT; index++) {
        const int pin = __builtin_ctz(gpio_bits(1U << index));
        P1_PIN_CNF(pin) = P1_PIN_CNF_DIR_OUTPUT | P1_PIN_CNF_INPUT_DISCONNECT;
    }
}

void board_write_profiler_pins(uint32_t mask, uint32_t levels) {
    P1_OUTSET = gpio_bits(mask & levels);
    P1_OUTCLR = gpio_bits(mask & ~levels);
}
