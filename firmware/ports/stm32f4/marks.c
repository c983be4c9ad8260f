// The marks are on PE2 to PE7.
#include "board.h"
#include "pins.h"
#include "stm32f4.h"

#define FIRST_PIN 2U

void board_init_marks(void) {
    for (uint32_t mark = 0; mark < HL_MARKS; mark++) {
        pin_as_output((pin){PORT_E, (uint8_t)(FIRST_PIN + mark)}, false);
    }
}

void board_mark(uint32_t mask, uint32_t levels) {
    GPIOA_BSRR(PORT_E) = ((mask & levels) | (mask & ~levels) << GPIOA_BSRR_BR0_POS) << FIRST_PIN;
}
