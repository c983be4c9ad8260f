// The button's interrupt notes a press, because an erase can keep the main loop busy for seconds.
#include "board.h"
#include "gpio.h"

static volatile bool has_closed;

static void note_press(void) {
    has_closed = main_loop_has_work = true;
}

void board_init_button(void) {
    pin_as_input(BOARD_PIN_BUTTON, BOARD_BUTTON_IS_ACTIVE_LOW ? HL_PULL_UP : HL_PULL_DOWN);
    pin_on_edge(BOARD_PIN_BUTTON, !BOARD_BUTTON_IS_ACTIVE_LOW, note_press);
}

bool board_button_was_down(void) {
    if (has_closed) {
        has_closed = false;
        return true;
    }
    return pin_read(BOARD_PIN_BUTTON) != BOARD_BUTTON_IS_ACTIVE_LOW;
}
