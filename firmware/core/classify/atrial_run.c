#include "classify/atrial_run.h"

#include "util/fixed_point.h"

// A run starts with an interval this far under the sinus one, in percent. It ends with one that is
// nearly as long as that again, or that is much longer than both the last and the run's first.
#define RUN_START_PERCENT 87
#define RUN_END_PERCENT 92
#define RUN_PAUSE_PERCENT 130
#define RUN_SLOWING_PERCENT 115

// Outside a run, an ectopic beat's interval is under this share of the long ones, and two recent
// intervals in a row differ by this share of it.
#define OF_LONG_PERCENT_MAX 75
#define ABRUPT_CHANGE_PERCENT 25

#define SINUS_RUN_INTERVAL_MIN 150 // samples: 100 bpm
#define SLOW_RUN_BEATS_MAX 24      // after that, a rate under 100 bpm is taken for the sinus rate
#define SINUS_P_CORRELATION_MIN (2 * HL_Q8_ONE * 9 / 10)

#define RUN_MEMORY 8 // beats, in its moving averages

static bool ends_run(const hl_atrial_run *run, int32_t interval, int32_t previous) {
    const int32_t beats_max = interval > SINUS_RUN_INTERVAL_MIN ? SLOW_RUN_BEATS_MAX : UINT8_MAX;
    return run->beats >= beats_max || 100 * interval > RUN_END_PERCENT * run->sinus_interval ||
           (100 * interval > RUN_PAUSE_PERCENT * previous &&
            100 * interval > RUN_SLOWING_PERCENT * run->first_interval);
}

void hl_atrial_run_add(hl_atrial_run *run, const hl_rr_history *rr, const hl_beat_timing *timing) {
    const int32_t previous = rr->intervals[0];
    if (run->beats > 0 && rr->count > 1 && !ends_run(run, timing->before, previous)) {
        run->irregularity = hl_moving_average(run->irregularity, hl_abs(timing->change),
                                              hl_min(run->beats, RUN_MEMORY));
        run->beats++;
        return;
    }
    // The previous interval alone may be the pause after an early beat, and so may the baseline in
    // bigeminy. An early beat and its pause together last about two sinus intervals.
    const int32_t of_pair = rr->count > 1 ? (previous + rr->intervals[1]) / 2 : previous;
    run->sinus_interval = (int16_t)hl_min(hl_min(previous, of_pair), rr->baseline / HL_RR_MEAN_ONE);
    run->first_interval = timing->before;
    run->irregularity = 0;
    run->beats = 100 * timing->before < RUN_START_PERCENT * run->sinus_interval;
}

bool hl_atrial_run_is_possible(const hl_atrial_run *run, const hl_rr_history *rr,
                               const hl_beat_timing *timing) {
    if (hl_rr_history_is_stale(rr)) {
        return false;
    }
    // A slow run that keeps the sinus P wave is the sinus node's own, as when a block ends.
    if (run->beats != 1 && timing->before > SINUS_RUN_INTERVAL_MIN &&
        run->p_correlation > SINUS_P_CORRELATION_MIN) {
        return false;
    }
    // Where ectopic beats are most of the rhythm they set the sinus interval, and start no run.
    const int32_t largest_change = rr->count > 1 ? rr->sorted_changes[rr->count - 2] : 0;
    return run->beats > 0 || (100 * timing->before < OF_LONG_PERCENT_MAX * hl_rr_long(rr) &&
                              100 * largest_change > ABRUPT_CHANGE_PERCENT * timing->before);
}

static int16_t vs_sinus(const hl_atrial_run *run, int32_t interval) {
    return 3 * hl_limited(hl_log_ratio(interval, run->sinus_interval), HL_Q8_ONE);
}

void hl_atrial_run_features(hl_atrial_run *run, const hl_beat_timing *timing, int16_t *features) {
    run->p_correlation = hl_moving_average(run->p_correlation, features[HL_BEAT_P_CORRELATION],
                                           hl_clamp(run->beats, 1, RUN_MEMORY));
    features[HL_BEAT_RUN_BEATS] = (int16_t)(hl_log2(run->beats + 1) / 2);
    features[HL_BEAT_RUN_ONSET] = run->beats > 0 ? vs_sinus(run, run->first_interval) : 0;
    features[HL_BEAT_RUN_IRREGULARITY] = 6 * run->irregularity;
    features[HL_BEAT_RUN_P_CORRELATION] = run->p_correlation;
    features[HL_BEAT_RR_VS_RUN_FIRST] = 3 * hl_log_ratio(timing->before, run->first_interval);
    features[HL_BEAT_RR_VS_SINUS] = vs_sinus(run, timing->before);
    features[HL_BEAT_NEXT_RR_VS_SINUS] = vs_sinus(run, timing->after);
}
