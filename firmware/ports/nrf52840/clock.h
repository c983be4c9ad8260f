// The time, from the 32 kHz crystal through RTC1, and a wake-up every second.
#ifndef HL_CLOCK_H
#define HL_CLOCK_H

#include <stdint.h>

#define SLOW_CLOCK_HZ 32768U

void clock_init(void);

// Only for the main loop.
uint32_t clock_milliseconds(void *context);

void clock_interrupt(void);

#endif
