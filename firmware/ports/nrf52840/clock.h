// The time, from the 32 kHz crystal through RTC1, and the timed wake-up.
#ifndef HL_CLOCK_H
#define HL_CLOCK_H

#include <stdint.h>

// The low-frequency crystal, which also clocks the watchdog.
#define SLOW_CLOCK_HZ 32768U

// Starts the crystal and RTC1.
void clock_init(void);

// Milliseconds since clock_init(); it wraps. Call it from the main loop only.
uint32_t clock_milliseconds(void *context);

// RTC1's handler, which wakes the main loop.
void clock_interrupt(void);

#endif
