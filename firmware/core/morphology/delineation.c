// A wave is a pair of opposite slopes in the smoothed signal. Its peak lies between them, and its
// edges where they have decayed. The idea is that of Martínez et al., "A Wavelet-Based ECG
// Delineator: Evaluation on Standard Databases".
#include "morphology/delineation.h"

#include "dsp/resample.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

// The signal that is read around R. All times in this file are in samples.
#define DELINEATION_BEFORE 100
#define DELINEATION_AFTER 170

#define QRS_CORE 10         // the steepest slope lies within this of R
#define QRS_REACH 32        // the QRS ends within this of R
#define QRS_QUIET_SAMPLES 3 // quiet samples in a row that end the QRS
#define QRS_QUIET_PERCENT 7 // a quiet slope, against the steepest
#define TURN_REACH 20       // Q and S lie within this of R

// Parameters of the search for one wave: the half-width of the slope filter, the longest time
// between the two slopes, and the percentages of those slopes at which the wave begins and ends.
typedef struct {
    int32_t smoothing, width, onset_percent, end_percent;
} wave_search;

static const wave_search p_search = {
    .smoothing = 5, .width = 20, .onset_percent = 50, .end_percent = 60};
static const wave_search t_search = {
    .smoothing = 8, .width = 40, .onset_percent = 35, .end_percent = 35};

// The search windows. Each reaches from R by the lesser of a time and a share of the RR interval.
#define P_REACH 72
#define P_REACH_PERCENT 40 // of the interval before
#define T_SEARCH_DELAY 12  // after the QRS
#define T_REACH 140
#define T_REACH_PERCENT 58 // of the interval after
#define SEARCH_MIN 12      // the shortest window

static int32_t slope_at(const int16_t *at_r, int32_t time, int32_t smoothing) {
    int32_t slope = 0;
    for (int32_t k = 1; k <= smoothing; k++) {
        slope += at_r[time + k] - at_r[time - k];
    }
    return slope;
}

// Walks away from R until the signal has been quiet for a while.
static int16_t qrs_edge(const int16_t *at_r, int32_t direction, int32_t steepest) {
    int32_t quiet = 0;
    int32_t time = 0;
    while (quiet < QRS_QUIET_SAMPLES && hl_abs(time) < QRS_REACH) {
        time += direction;
        const bool is_quiet = 100 * hl_abs(slope_at(at_r, time, 1)) < QRS_QUIET_PERCENT * steepest;
        quiet = is_quiet ? quiet + 1 : 0;
    }
    return (int16_t)(time - direction * hl_max(quiet - 1, 0));
}

static int16_t turning_point(const int16_t *at_r, int32_t direction, int32_t polarity) {
    int32_t time = 2 * direction;
    while (hl_abs(time) < TURN_REACH && polarity * at_r[time + direction] < polarity * at_r[time]) {
        time += direction;
    }
    return (int16_t)time;
}

// Walks from index `from` towards `limit` until the slope has fallen to `percent` of its start.
static int32_t wave_edge(const int32_t *slopes, int32_t from, int32_t limit, int32_t percent) {
    const int32_t direction = limit < from ? -1 : 1;
    const int32_t sign = slopes[from] < 0 ? -1 : 1;
    int32_t at = from;
    while (at != limit && 100 * sign * slopes[at] > percent * sign * slopes[from]) {
        at += direction;
    }
    return at;
}

static hl_wave_bounds find_wave(const int16_t *at_r, int32_t from, int32_t to,
                                const wave_search *search) {
    int32_t slopes[T_REACH + 1];
    const int32_t last = to - from;
    for (int32_t i = 0; i <= last; i++) {
        slopes[i] = slope_at(at_r, from + i, search->smoothing);
    }
    // The pair whose product is most negative: both must be steep, and opposite.
    int32_t rise = 0, fall = last;
    int64_t best = 0;
    for (int32_t i = 0; i < last; i++) {
        const bool is_extreme = i == 0 || (hl_abs(slopes[i]) >= hl_abs(slopes[i - 1]) &&
                                           hl_abs(slopes[i]) >= hl_abs(slopes[i + 1]));
        for (int32_t k = i + 1; is_extreme && k <= hl_min(i + search->width, last); k++) {
            if ((int64_t)slopes[i] * slopes[k] < best) {
                best = (int64_t)slopes[i] * slopes[k];
                rise = i;
                fall = k;
            }
        }
    }
    int32_t peak = rise;
    int32_t height = 0, highest = 0;
    for (int32_t i = rise; i <= fall; i++) {
        height += slopes[rise] < 0 ? -slopes[i] : slopes[i];
        peak = height > highest ? i : peak;
        highest = hl_max(height, highest);
    }
    return (hl_wave_bounds){
        .onset = (int16_t)(from + wave_edge(slopes, rise, 0, search->onset_percent)),
        .peak = (int16_t)(from + peak),
        .end = (int16_t)(from + wave_edge(slopes, fall, last, search->end_percent))};
}

static int32_t interval_or_default(int32_t interval, int32_t other) {
    return interval > 0 ? interval : other > 0 ? other : HL_RESTING_INTERVAL;
}

hl_delineation hl_delineate(const hl_sample_ring *ring, const hl_beat *beat) {
    int16_t signal[DELINEATION_BEFORE + DELINEATION_AFTER];
    hl_read_filtered(ring, HL_FILTER_LOW_PASS, beat->time - DELINEATION_BEFORE,
                     DELINEATION_BEFORE + DELINEATION_AFTER, signal);
    const int16_t *at_r = &signal[DELINEATION_BEFORE];

    int32_t steepest = 0;
    for (int32_t time = -QRS_CORE; time <= QRS_CORE; time++) {
        steepest = hl_max(steepest, hl_abs(slope_at(at_r, time, 1)));
    }
    hl_delineation waves = {
        .qrs = {.onset = qrs_edge(at_r, -1, steepest), .end = qrs_edge(at_r, 1, steepest)},
        .q = turning_point(at_r, -1, beat->polarity),
        .s = turning_point(at_r, 1, beat->polarity),
    };

    const int32_t p_to = waves.qrs.onset - p_search.smoothing;
    const int32_t p_reach =
        interval_or_default(beat->interval, beat->next_interval) * P_REACH_PERCENT / 100;
    const int32_t p_from = hl_min(-hl_min(p_reach, P_REACH), p_to - SEARCH_MIN);
    waves.p = find_wave(at_r, p_from, p_to, &p_search);

    const int32_t t_from = waves.qrs.end + T_SEARCH_DELAY;
    const int32_t t_reach =
        interval_or_default(beat->next_interval, beat->interval) * T_REACH_PERCENT / 100;
    waves.t = find_wave(at_r, t_from, hl_clamp(t_reach, t_from + SEARCH_MIN, T_REACH), &t_search);
    return waves;
}
