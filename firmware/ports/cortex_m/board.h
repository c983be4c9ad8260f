// What the shared main() needs of a board. outputs.c has the part that is the same for all chips.
#ifndef HL_BOARD_H
#define HL_BOARD_H

#include "profiler_pins.h"

// The processor's clock, in MHz.
extern const uint32_t board_cycles_per_microsecond;

// Starts the clocks and the watchdog, and fills in the parts of `port` that depend on the chip,
// but for the sensor and the pins. It never reports HL_RESET_CAUSE_FAULT, which fault_recall()
// adds.
void board_init(hl_port *port);

// Sets up the front end that the build has chosen. A bench build does not define it.
hl_sensor board_sensor(void);

// Makes the profiler pins outputs, all low.
void board_init_profiler_pins(void);

// Sets the profiler pins.
hl_profiler_write board_write_profiler_pins;

// The outputs that the wearer sees or hears.
typedef enum {
    BOARD_ALARM_LED,
    BOARD_BUZZER,     // on while an active buzzer should sound
    BOARD_BUTTON_LED, // shows that a press was seen
    BOARD_OUTPUT_COUNT,
} board_output;

// Sets up those outputs, all off.
void board_init_controls(void);

// Turns an output on or off, whichever level that takes.
void board_write_output(board_output output, bool is_on);

// Sets up the button. Call it only if the board has one.
void board_init_button(void);

// True if the button is down or, on a chip that can tell, has been down since the last call.
bool board_button_was_down(void);

// The usual time from the app's last step before a reset of this cause to the end of board_init().
uint32_t board_reset_ms(hl_reset_cause cause);

// Wakes the main loop after about this long, which is at most a second, unless called again first.
void board_wake_after(uint32_t milliseconds);

// Restarts the watchdog, which otherwise resets the chip after 8 s or more.
void board_feed_watchdog(void);

// Powers peripherals up or down. The main loop calls it before each step, so at least once a
// second.
void board_manage_power(void);

#endif
