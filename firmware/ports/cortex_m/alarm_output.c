#include "alarm_output.h"

#include "board.h"

// The period divides 2^32, so the pattern goes on evenly when the clock wraps.
#define PERIOD_MS 1024U
#define BEEP_MS 256U

static bool is_sounding;

void alarm_output_set(void *context, bool is_on) {
    (void)context;
    is_sounding = is_on;
    board_write_output(BOARD_ALARM_LED, is_on);
    board_write_output(BOARD_BUZZER, false);
}

uint32_t alarm_output_update(uint32_t now_ms) {
    if (!is_sounding) {
        return UINT32_MAX;
    }
    const uint32_t phase = now_ms % PERIOD_MS;
    const bool is_beep = phase < BEEP_MS;
    board_write_output(BOARD_BUZZER, is_beep);
    return (is_beep ? BEEP_MS : PERIOD_MS) - phase;
}
