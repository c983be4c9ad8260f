#include "rhythm/hrv.h"

#include "util/fixed_point.h"
#include "util/intervals.h"

#define SIXTEENTH_MS_PER_SAMPLE (16 * HL_MILLISECONDS_PER_SAMPLE)
#define SQUARE_SCALE (SIXTEENTH_MS_PER_SAMPLE * SIXTEENTH_MS_PER_SAMPLE)

// A longer interval is a pause or a missed beat, not the sinus node's variability.
#define NORMAL_INTERVAL_MAX (5 * HL_SAMPLE_RATE / 2)

void hl_hrv_add(hl_hrv *hrv, const hl_beat *beat, uint8_t label) {
    const uint16_t interval = beat->interval;
    if (beat->reliable) {
        hrv->interval_sum += interval;
        hrv->intervals++;
    }
    const bool is_normal = label == HL_CLASS_NORMAL;
    const bool is_nn =
        beat->trusted && is_normal && hrv->after_normal && interval <= NORMAL_INTERVAL_MAX;
    if (is_nn) {
        hrv->normal_sum += interval;
        hrv->normal_squares += (uint64_t)interval * interval;
        hrv->normals++;
    }
    if (is_nn && hrv->last_normal > 0) {
        const int32_t change = interval - hrv->last_normal;
        hrv->change_squares += (uint64_t)(change * change);
        hrv->changes++;
    }
    hrv->last_normal = is_nn ? interval : 0;
    hrv->after_normal = is_normal;
}

static uint16_t root_mean(uint64_t scaled_squares, uint32_t count) {
    return (uint16_t)hl_min((int32_t)hl_sqrt(scaled_squares / count), UINT16_MAX);
}

hl_summary hl_monitor_summary(const hl_monitor *monitor) {
    const hl_hrv *hrv = &monitor->hrv;
    hl_summary summary = {.heart_rate = hl_mean_heart_rate(hrv->intervals, hrv->interval_sum)};
    if (hrv->changes > 0) {
        summary.normal_intervals = hrv->normals;
        // Take the squares about the integer part of the mean, then correct for the remainder, so
        // that years of beats cannot overflow.
        const uint64_t mean = hrv->normal_sum / hrv->normals;
        const uint64_t remainder = hrv->normal_sum % hrv->normals;
        const uint64_t squares = hrv->normal_squares - mean * (hrv->normal_sum + remainder);
        const uint64_t excess = remainder * SQUARE_SCALE / hrv->normals * remainder;
        summary.sdnn = root_mean(squares * SQUARE_SCALE - excess, hrv->normals - 1);
        summary.rmssd = root_mean(hrv->change_squares * SQUARE_SCALE, hrv->changes);
    }
    return summary;
}
