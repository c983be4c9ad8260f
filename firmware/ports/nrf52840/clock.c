#include "clock.h"

#include "nrf52840.h"

#define TICKS_PER_SECOND 1024U
#define MILLISECONDS_PER_SECOND 1000U
#define COUNTER_MASK 0xFFFFFFU

// The counter wraps after four hours, and is read far more often than that.
static uint32_t last_count;
static uint64_t ticks;

static void wake_in_a_second(void) {
    RTC1_CC(0) = (RTC1_COUNTER + TICKS_PER_SECOND) & COUNTER_MASK;
}

void clock_interrupt(void) {
    clear_event(&RTC1_EVENTS_COMPARE(0));
    wake_in_a_second();
    main_loop_has_work = true;
}

uint32_t clock_milliseconds(void *context) {
    (void)context;
    const uint32_t count = RTC1_COUNTER;
    ticks += (count - last_count) & COUNTER_MASK;
    last_count = count;
    return (uint32_t)(ticks * MILLISECONDS_PER_SECOND / TICKS_PER_SECOND);
}

void clock_init(void) {
    CLOCK_LFCLKSRC = CLOCK_LFCLKSRC_SRC_XTAL;
    clear_event(&CLOCK_EVENTS_LFCLKSTARTED);
    CLOCK_TASKS_LFCLKSTART = 1;
    wait_for(&CLOCK_EVENTS_LFCLKSTARTED); // until then, the counter's registers cannot be trusted
    RTC1_PRESCALER = SLOW_CLOCK_HZ / TICKS_PER_SECOND - 1;
    wake_in_a_second();
    RTC1_INTENSET = RTC1_INTENSET_COMPARE0_SET;
    RTC1_TASKS_START = 1;
    NVIC_EnableIRQ(RTC1_IRQ);
}
