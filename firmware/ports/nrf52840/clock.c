#include "clock.h"

#include "board.h"
#include "board_config.h"
#include "nrf52840.h"

#define TICKS_PER_SECOND 1024U
#define MILLISECONDS_PER_SECOND 1000U
#define COUNTER_MASK 0xFFFFFFU

// A compare value less than two ticks ahead may raise no event, and the counter may tick once more
// between the read and the write.
#define COMPARE_TICKS_MIN 3U

// Nordic asks for a calibration every 8 s, which keeps the RC oscillator within 500 ppm.
#define CALIBRATION_INTERVAL_MS 8000U
#define ERRATUM_192_WORKAROUND 2U

static uint8_t crystal_requests;
static uint32_t calibration_due_ms;
static bool is_calibrating;
static volatile bool has_calibrated;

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

void clock_request_crystal(void) {
    if (crystal_requests++ == 0) {
        clear_event(&CLOCK_EVENTS_HFCLKSTARTED);
        CLOCK_TASKS_HFCLKSTART = 1;
        wait_for(&CLOCK_EVENTS_HFCLKSTARTED);
    }
}

void clock_release_crystal(void) {
    if (--crystal_requests == 0) {
        CLOCK_TASKS_HFCLKSTOP = 1;
    }
}

void clock_calibration_interrupt(void) {
    clear_event(&CLOCK_EVENTS_DONE);
    has_calibrated = main_loop_has_work = true;
}

void clock_calibrate_if_due(void) {
    if (BOARD_CLOCK_IS_CRYSTAL) {
        return;
    }
    const uint32_t now = clock_milliseconds(NULL);
    if (has_calibrated) {
        ERRATUM_192 = 0;
        clock_release_crystal();
        is_calibrating = has_calibrated = false;
    } else if (!is_calibrating && (int32_t)(now - calibration_due_ms) >= 0) {
        clock_request_crystal();
        is_calibrating = true;
        calibration_due_ms = now + CALIBRATION_INTERVAL_MS;
        ERRATUM_192 = ERRATUM_192_WORKAROUND; // or the frequency may stay off by over 500 ppm
        CLOCK_TASKS_CAL = 1;
    }
}

void clock_init(void) {
    CLOCK_LFCLKSRC = BOARD_CLOCK_IS_CRYSTAL ? CLOCK_LFCLKSRC_SRC_XTAL : CLOCK_LFCLKSRC_SRC_RC;
    if (!BOARD_CLOCK_IS_CRYSTAL) {
        CLOCK_INTENSET = CLOCK_INTENSET_DONE_SET;
        NVIC_EnableIRQ(POWER_CLOCK_IRQ);
    }
    clear_event(&CLOCK_EVENTS_LFCLKSTARTED);
    CLOCK_TASKS_LFCLKSTART = 1;
    wait_for(&CLOCK_EVENTS_LFCLKSTARTED); // until then, the counter's registers cannot be trusted
    RTC1_PRESCALER = SLOW_CLOCK_HZ / TICKS_PER_SECOND - 1;
    RTC1_INTENSET = RTC1_INTENSET_COMPARE0_SET;
    RTC1_TASKS_START = 1;
    NVIC_EnableIRQ(RTC1_IRQ);
}
