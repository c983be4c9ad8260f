#include "gpio.h"

#include "board.h"
#include "nrf52840.h"

#define PORT_SIZE 32U

static uint32_t bit_of(pin which) {
    return 1U << which % PORT_SIZE;
}

// Both ports' registers have the same fields.
static void configure(pin which, uint32_t fields) {
    *(which < PORT_SIZE ? &P0_PIN_CNF(which) : &P1_PIN_CNF(which - PORT_SIZE)) = fields;
}

void pin_as_input(pin which, hl_pull pull) {
    static const uint8_t pulls[] = {[HL_PULL_UP] = P0_PIN_CNF_PULL_PULLUP,
                                    [HL_PULL_DOWN] = P0_PIN_CNF_PULL_PULLDOWN};
    configure(which, pulls[pull]);
}

void pin_as_port_event(pin which) {
    configure(which, P0_PIN_CNF_SENSE_LOW);
}

void pin_as_output(pin which, bool is_high) {
    pin_write(which, is_high);
    configure(which, P0_PIN_CNF_DIR_OUTPUT | P0_PIN_CNF_INPUT_DISCONNECT);
}

void pin_as_clock_output(pin which) {
    pin_write(which, false);
    configure(which, P0_PIN_CNF_DIR_OUTPUT);
}

void pin_write(pin which, bool is_high) {
    if (is_high) {
        *(which < PORT_SIZE ? &P0_OUTSET : &P1_OUTSET) = bit_of(which);
    } else {
        *(which < PORT_SIZE ? &P0_OUTCLR : &P1_OUTCLR) = bit_of(which);
    }
}

bool pin_read(pin which) {
    return (which < PORT_SIZE ? P0_IN : P1_IN) & bit_of(which);
}

void board_write_profiler_pins(uint32_t mask, uint32_t levels) {
    if (PROFILER_BITS(UINT32_MAX, 0, PORT_SIZE) != 0) {
        P0_OUTSET = PROFILER_BITS(mask & levels, 0, PORT_SIZE);
        P0_OUTCLR = PROFILER_BITS(mask & ~levels, 0, PORT_SIZE);
    }
    if (PROFILER_BITS(UINT32_MAX, 1, PORT_SIZE) != 0) {
        P1_OUTSET = PROFILER_BITS(mask & levels, 1, PORT_SIZE);
        P1_OUTCLR = PROFILER_BITS(mask & ~levels, 1, PORT_SIZE);
    }
}
