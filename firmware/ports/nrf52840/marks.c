// The marks are on the Arduino header: D0 to D3, then D8 and D9.
#include "board.h"
#include "nrf52840.h"

#define LOW_MARKS 0x0FU
#define LOW_MARKS_PIN 1
#define HIGH_MARKS_SHIFT 6 // to P1.10

static uint32_t pins_of(uint32_t marks) {
    return (marks & LOW_MARKS) << LOW_MARKS_PIN | (marks & ~LOW_MARKS) << HIGH_MARKS_SHIFT;
}

void board_init_marks(void) {
    for (uint32_t mark = 0; mark < HL_MARKS; mark++) {
        const int pin = __builtin_ctz(pins_of(1U << mark));
        P1_PIN_CNF(pin) = P1_PIN_CNF_DIR_OUTPUT | P1_PIN_CNF_INPUT_DISCONNECT;
    }
}

void board_mark(uint32_t mask, uint32_t levels) {
    P1_OUTSET = pins_of(mask & levels);
    P1_OUTCLR = pins_of(mask & ~levels);
}
