// The oscillators, the time from the 32 kHz clock through RTC1, and the timed wake-up.
#ifndef HL_CLOCK_H
#define HL_CLOCK_H

#include <stdint.h>

// The low-frequency clock, which also clocks the watchdog.
#define SLOW_CLOCK_HZ 32768U

// Starts that clock and RTC1.
void clock_init(void);

// Starts the high-frequency crystal, unless it runs already, and waits for it. The board must have
// one. Call this and the next two from the main loop only.
void clock_request_crystal(void);

// Stops that crystal once every request has been released.
void clock_release_crystal(void);

// On a board without the 32 kHz crystal, keeps the RC oscillator calibrated. Uncalibrated, it may
// be off by 5 %.
void clock_calibrate_if_due(void);

// CLOCK's handler: a calibration has ended.
void clock_calibration_interrupt(void);

// Milliseconds since clock_init(); it wraps. Call it from the main loop only.
uint32_t clock_milliseconds(void *context);

// RTC1's handler, which wakes the main loop.
void clock_interrupt(void);

#endif
