// The system clock, the time, and the timed wake-up.
#ifndef HL_CLOCK_H
#define HL_CLOCK_H

#include <stdint.h>

// The processor's clock. The firmware needs far less, but the random number generator needs 48 MHz.
#define SYSTEM_HZ 48000000U

// The clock of the bus that USART3 is on.
#define APB1_HZ (SYSTEM_HZ / 2)

// The timers' clock, which is twice their bus's whenever that is divided.
#define TIMER_HZ SYSTEM_HZ

// Starts the PLL and TIM2.
void clock_init(void);

// Milliseconds since clock_init(); it wraps.
uint32_t clock_milliseconds(void *context);

// TIM2's handler, which wakes the main loop.
void clock_interrupt(void);

#endif
