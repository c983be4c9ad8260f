// What the wearer sees and hears on the DK.
#include "board.h"
#include "nrf52840.h"

// All on port 0.
static const struct {
    uint8_t pin;
    bool is_active_low;
} outputs[BOARD_OUTPUT_COUNT] = {
    [BOARD_ALARM_LED] = {13, true}, // LED 1
    [BOARD_BUZZER] = {28, false},   // A2
};

void board_write_output(board_output output, bool is_on) {
    if (is_on != outputs[output].is_active_low) {
        P0_OUTSET = 1U << outputs[output].pin;
    } else {
        P0_OUTCLR = 1U << outputs[output].pin;
    }
}

void board_init_controls(void) {
    for (board_output output = 0; output < BOARD_OUTPUT_COUNT; output++) {
        board_write_output(output, false);
        P0_PIN_CNF(outputs[output].pin) = P0_PIN_CNF_DIR_OUTPUT | P0_PIN_CNF_INPUT_DISCONNECT;
    }
}
