#include "classify/paced_rhythm.h"

#include "util/fixed_point.h"
#include "util/intervals.h"

// Noise is labelled Q too, so pacing needs this many steady intervals between two Q beats.
#define STEADY_BEATS_MIN 8
#define STEADY_PERCENT 10

#define UNPACED_BEATS_MAX 64 // after which the pacing interval is forgotten

// A fusion beat comes a little before the pacemaker's own beat would.
#define FUSION_PERCENT_MIN 85

static void learn_pacing(hl_paced_rhythm *pacing, int32_t interval) {
    const bool is_steady =
        hl_is_within(100 * (interval - pacing->interval), STEADY_PERCENT * interval);
    if (is_steady) {
        pacing->steady_beats = hl_saturating_increment(pacing->steady_beats, STEADY_BEATS_MIN);
        pacing->unpaced_beats = 0;
    } else if (pacing->steady_beats < STEADY_BEATS_MIN) {
        pacing->steady_beats = 1;
    }
    pacing->interval = hl_moving_average(pacing->interval, interval, pacing->steady_beats);
}

void hl_paced_rhythm_apply(hl_paced_rhythm *pacing, hl_beat *beat) {
    const bool is_paced = beat->trusted && beat->label == HL_CLASS_UNKNOWN;
    if (is_paced && pacing->after_paced) {
        learn_pacing(pacing, beat->interval);
    } else if (++pacing->unpaced_beats > UNPACED_BEATS_MAX) {
        *pacing = (hl_paced_rhythm){0};
    }
    pacing->after_paced = is_paced;

    const bool is_wide = beat->label == HL_CLASS_VENTRICULAR || beat->label == HL_CLASS_FUSION;
    if (is_wide && pacing->steady_beats == STEADY_BEATS_MIN &&
        beat->interval > HL_VT_INTERVAL_MAX &&
        100 * beat->interval >= FUSION_PERCENT_MIN * pacing->interval) {
        beat->label = HL_CLASS_UNKNOWN;
        beat->ventricular_margin = 0;
    }
}
