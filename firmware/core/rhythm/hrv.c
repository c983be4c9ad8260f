#include "rhythm/hrv.h"

#include "util/fixed_point.h"
#include "util/intervals.h"

#define SIXTEENTH_MS_A_SAMPLE (16 * 1000 / HL_SAMPLE_RATE)
#define SQUARE_SCALE (SIXTEENTH_MS_A_SAMPLE * SIXTEENTH_MS_A_SAMPLE)

// A longer interval is a pause or a missed beat, not the sinus node's variability.
#define NORMAL_INTERVAL_MAX (5 * HL_SAMPLE_RATE / 2)

void hl_hrv_add(hl_hrv *totals, const hl_beat *beat) {
    const uint16_t interval = beat->interval;
    if (interval > 0) {
        totals->interval_sum += interval;
        totals->intervals++;
    }
    const bool is_normal = beat->label == HL_CLASS_NORMAL;
    const bool counts =
        beat->trusted && is_normal && totals->after_normal && interval <= NORMAL_INTERVAL_MAX;
    if (counts) {
        totals->normal_sum += interval;
        totals->normal_squares += (uint64_t)interval * interval;
        totals->normals++;
    }
    if (counts && totals->last_normal > 0) {
        const int32_t change = interval - totals->last_normal;
        totals->change_squares += (uint64_t)(change * change);
        totals->changes++;
    }
    totals->last_normal = counts ? interval : 0;
    totals->after_normal = is_normal;
}

static uint16_t root_mean(uint64_t scaled_squares, uint32_t count) {
    return (uint16_t)hl_min((int32_t)hl_sqrt(scaled_squares / count), UINT16_MAX);
}

hl_summary hl_monitor_summary(const hl_monitor *monitor) {
    const hl_hrv *totals = &monitor->totals;
    hl_summary summary = {0};
    if (totals->intervals > 0) {
        const uint64_t scaled = (uint64_t)HL_RATE_TIMES_INTERVAL * totals->intervals;
        summary.heart_rate = (uint16_t)((scaled + totals->interval_sum / 2) / totals->interval_sum);
    }
    if (totals->changes > 0) {
        summary.normal_intervals = totals->normals;
        // About the whole part of the mean first, so that years of beats cannot overflow.
        const uint64_t mean = totals->normal_sum / totals->normals;
        const uint64_t rest = totals->normal_sum % totals->normals;
        const uint64_t squares = totals->normal_squares - mean * (totals->normal_sum + rest);
        const uint64_t excess = rest * SQUARE_SCALE / totals->normals * rest;
        summary.sdnn = root_mean(squares * SQUARE_SCALE - excess, totals->normals - 1);
        summary.rmssd = root_mean(totals->change_squares * SQUARE_SCALE, totals->changes);
    }
    return summary;
}
