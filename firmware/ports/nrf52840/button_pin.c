// The button is read at each wake-up, and causes none. A GPIOTE channel would draw 15 uA all the
// time. The PORT event draws nothing, but it is one signal for all pins, and the front end has it:
// a press would hide that chip's samples.
#include "board.h"
#include "cortex_m.h"
#include "pins.h"

#define PULL_US 20 // for the pull to charge the line

void board_init_button(void) {
    pin_as_input(BOARD_PIN_BUTTON, BOARD_BUTTON_IS_ACTIVE_LOW ? HL_PULL_UP : HL_PULL_DOWN);
    wait_us(PULL_US);
}

bool board_button_was_down(void) {
    return pin_read(BOARD_PIN_BUTTON) != BOARD_BUTTON_IS_ACTIVE_LOW;
}
