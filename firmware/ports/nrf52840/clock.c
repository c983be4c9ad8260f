#include "clock.h"

#include "board.h"
#include "nrf52840.h"

#define TICKS_PER_SECOND 1024U
#define MILLISECONDS_PER_SECOND 1000U
#define COUNTER_MASK 0xFFFFFFU

// A compare value less than two ticks ahead may raise no event, and the counter may tick once more
// between the read and the write.
#define COMPARE_TICKS_MIN 3U

// The counter wraps after four hours, and is read far more often than that.
static uint32_t last_count;
static uint64_t ticks;

void board_wake_after(uint32_t milliseconds) {
    const uint32_t delay = milliseconds * TICKS_PER_SECOND / MILLISECONDS_PER_SECOND;
    const uint32_t safe_delay = delay < COMPARE_TICKS_MIN ? COMPARE_TICKS_MIN : delay;
    RTC1_CC(0) = (RTC1_COUNTER + safe_delay) & COUNTER_MASK;
}

void clock_interrupt(void) {
    clear_event(&RTC1_EVENTS_COMPARE(0));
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
    RTC1_INTENSET = RTC1_INTENSET_COMPARE0_SET;
    RTC1_TASKS_START = 1;
    NVIC_EnableIRQ(RTC1_IRQ);
}
