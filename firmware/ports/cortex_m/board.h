// What the port of each Cortex-M chip provides to the main() that they share.
#ifndef HL_BOARD_H
#define HL_BOARD_H

#include "profiler_pins.h"

extern const uint32_t board_cycles_per_microsecond;

// Starts the clocks and the watchdog, and fills in all of `port` but the sensor and the models.
// The cause of the reset is never HL_RESET_CAUSE_FAULT.
void board_init(hl_port *port);

// From the front end that the build has chosen. A bench build has none.
hl_sensor board_sensor(void);

// They all start low.
void board_init_profiler_pins(void);
hl_profiler_write board_write_profiler_pins;

void board_feed_watchdog(void);

// Powers things up or down. It is called after each wake-up, and there is one every second.
void board_manage_power(void);

#endif
