// The "I feel something" button. A press counts as soon as it is seen, and lights an LED to say so.
#ifndef HL_BUTTON_H
#define HL_BUTTON_H

#include <stdbool.h>
#include <stdint.h>

// The longest that the main loop may sleep, so that a button that cannot wake it is still seen. A
// running front end wakes it sooner, so the limit costs no current.
#define BUTTON_POLL_MS 200U

// Reads the button, and drives its LED. Call it after each step of the app.
void button_update(uint32_t now_ms);

// `take_button_press` of hl_port.
bool button_take_press(void *context);

#endif
