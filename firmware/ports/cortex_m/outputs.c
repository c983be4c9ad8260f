// The LEDs, the buzzer and the profiler pins, of which a board may have any or none.
#include "board.h"
#include "pins.h"

static const struct {
    pin pin;
    bool is_active_low;
} outputs[BOARD_OUTPUT_COUNT] = {
    [BOARD_ALARM_LED] = {BOARD_PIN_ALARM_LED, BOARD_ALARM_LED_IS_ACTIVE_LOW},
    [BOARD_BUZZER] = {BOARD_PIN_BUZZER, BOARD_BUZZER_IS_ACTIVE_LOW},
    [BOARD_BUTTON_LED] = {BOARD_PIN_BUTTON_LED, BOARD_BUTTON_LED_IS_ACTIVE_LOW},
};

static const pin profiler_pins[HL_PROFILER_PIN_COUNT] = {
    BOARD_PIN_PROFILER_0, BOARD_PIN_PROFILER_1, BOARD_PIN_PROFILER_2,
    BOARD_PIN_PROFILER_3, BOARD_PIN_PROFILER_4, BOARD_PIN_PROFILER_5,
};

void board_write_output(board_output output, bool is_on) {
    if (outputs[output].pin != BOARD_NO_PIN) {
        pin_write(outputs[output].pin, is_on != outputs[output].is_active_low);
    }
}

void board_init_controls(void) {
    for (board_output output = 0; output < BOARD_OUTPUT_COUNT; output++) {
        if (outputs[output].pin != BOARD_NO_PIN) {
            pin_as_output(outputs[output].pin, outputs[output].is_active_low);
        }
    }
}

void board_init_profiler_pins(void) {
    for (size_t index = 0; index < HL_PROFILER_PIN_COUNT; index++) {
        if (profiler_pins[index] != BOARD_NO_PIN) {
            pin_as_output(profiler_pins[index], false);
        }
    }
}
