#include "button.h"

#include "board.h"

// A press is over once the button has been up for this long, so bounce never counts as another.
#define RELEASE_MS 250U

// The LED goes off even if the button is held or jammed.
#define LED_MS 500U

static bool is_held, is_lit, has_press;
static uint32_t pressed_ms, last_down_ms;

static void light(bool is_on) {
    is_lit = is_on;
    board_write_output(BOARD_BUTTON_LED, is_on);
}

void button_update(uint32_t now_ms) {
    if (board_button_was_down()) {
        if (!is_held) {
            is_held = has_press = true;
            pressed_ms = now_ms;
            light(true);
        }
        last_down_ms = now_ms;
    } else if (now_ms - last_down_ms >= RELEASE_MS) {
        is_held = false;
    }
    if (is_lit && now_ms - pressed_ms >= LED_MS) {
        light(false);
    }
}

bool button_take_press(void *context) {
    (void)context;
    const bool was_pressed = has_press;
    has_press = false;
    return was_pressed;
}
