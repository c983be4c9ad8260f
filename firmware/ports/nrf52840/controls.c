// What the wearer sees, hears and presses on the DK.
//
// The button is read at each wake-up, and causes none. A GPIOTE channel would draw 15 uA all the
// time. The PORT event draws nothing, but it is one signal for all pins, and starts each read of
// the ADS1292R: a press would hide that chip's frames.
#include "board.h"
#include "nrf52840.h"

#define PULL_US 20 // for the pull-up to charge the line

// All on port 0.
#define BUTTON_PIN 11 // Button 1, which closes to ground

static const struct {
    uint8_t pin;
    bool is_active_low;
} outputs[BOARD_OUTPUT_COUNT] = {
    [BOARD_ALARM_LED] = {13, true},  // LED 1
    [BOARD_BUZZER] = {28, false},    // A2
    [BOARD_BUTTON_LED] = {14, true}, // LED 2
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

void board_init_button(void) {
    P0_PIN_CNF(BUTTON_PIN) = P0_PIN_CNF_PULL_PULLUP;
    wait_us(PULL_US);
}

bool board_button_was_down(void) {
    return !(P0_IN & 1U << BUTTON_PIN);
}
