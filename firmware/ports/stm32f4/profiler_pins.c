// The profiler pins are PE2 to PE7.
#include "board.h"
#include "pins.h"
#include "stm32f4.h"

#define FIRST_PIN 2U

void board_init_profiler_pins(void) {
    for (uint32_t index = 0; index < HL_PROFILER_PIN_COUNT; index++) {
        pin_as_output((pin){PORT_E, (uint8_t)(FIRST_PIN + index)}, false);
    }
}

void board_write_profiler_pins(uint32_t mask, uint32_t levels) {
    GPIOA_BSRR(PORT_E) = ((mask & levels) | (mask & ~levels) << GPIOA_BSRR_BR0_POS) << FIRST_PIN;
}
