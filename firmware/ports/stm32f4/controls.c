// What the wearer sees and hears on the Nucleo.
#include "board.h"
#include "pins.h"

// All are active high.
static const pin outputs[BOARD_OUTPUT_COUNT] = {
    [BOARD_ALARM_LED] = {PORT_B, 14}, // LD3, red
    [BOARD_BUZZER] = {PORT_C, 3},     // A2
};

void board_write_output(board_output output, bool is_on) {
    pin_write(outputs[output], is_on);
}

void board_init_controls(void) {
    for (board_output output = 0; output < BOARD_OUTPUT_COUNT; output++) {
        pin_as_output(outputs[output], false);
    }
}
