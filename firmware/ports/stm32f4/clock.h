// The system clock, the time, and a wake-up every second.
#ifndef HL_CLOCK_H
#define HL_CLOCK_H

#include <stdint.h>

// Far more than the firmware needs, but the random number generator needs just this.
#define SYSTEM_HZ 48000000U
#define APB1_HZ (SYSTEM_HZ / 2)

// Timers get twice their bus's clock whenever that is divided.
#define TIMER_HZ SYSTEM_HZ

void clock_init(void);

uint32_t clock_milliseconds(void *context);

void clock_interrupt(void);

#endif
