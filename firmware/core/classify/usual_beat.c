#include "classify/usual_beat.h"

#include "morphology/beat_shape.h"

#define USUAL_MEMBERS_MIN 6 // in the dominant cluster
#define USUAL_CORRELATION_MIN (HL_Q14_ONE * 97 / 100)
#define USUAL_NORM_PERCENT 125 // of the smaller QRS

// A beat is not early if its interval is this share of the sinus interval. Where ectopic beats are
// most of the rhythm they set that interval, so it must also be near the long intervals.
#define ON_TIME_PERCENT 95
#define OF_LONG_PERCENT 75

// A label is reused only if it led the others by this much, and for no more beats than this.
#define REUSED_LEAD_MIN (2 * HL_Q8_ONE)
#define REUSES_MAX 15

static bool is_on_time(const hl_classifier *classifier, int32_t interval) {
    return classifier->run.beats == 0 &&
           100 * interval >= ON_TIME_PERCENT * classifier->run.sinus_interval &&
           100 * interval >= OF_LONG_PERCENT * hl_rr_long(&classifier->rr);
}

bool hl_beat_is_usual(const hl_classifier *classifier, const hl_beat *beat,
                      const hl_beat_timing *timing) {
    const hl_beat_cluster *dominant = &classifier->clusters[classifier->dominant];
    const int32_t larger = hl_max(beat->qrs.norm, dominant->qrs.norm);
    const int32_t smaller = hl_min(beat->qrs.norm, dominant->qrs.norm);
    if (!beat->trusted || !beat->intact || beat->in_tachyarrhythmia ||
        dominant->members < USUAL_MEMBERS_MIN || !is_on_time(classifier, timing->before) ||
        100 * larger > USUAL_NORM_PERCENT * smaller) {
        return false;
    }
    const hl_wave qrs = hl_qrs_wave(beat->shape.samples, beat->qrs);
    const hl_wave dominant_qrs = hl_qrs_wave(dominant->shape, dominant->qrs);
    return hl_correlation(&qrs, &dominant_qrs) >= USUAL_CORRELATION_MIN;
}

bool hl_usual_label_reuse(hl_usual_label *usual, hl_beat *beat) {
    if (usual->reuses_left == 0) {
        return false;
    }
    usual->reuses_left--;
    beat->label = usual->label;
    beat->ventricular_margin = usual->ventricular_margin;
    return true;
}

void hl_usual_label_store(hl_usual_label *usual, const hl_beat *beat, int32_t lead) {
    // One mistaken ectopic label must not become a run.
    const bool may_repeat = beat->label == HL_CLASS_NORMAL || beat->label == HL_CLASS_UNKNOWN;
    *usual = (hl_usual_label){
        .label = beat->label,
        .ventricular_margin = beat->ventricular_margin,
        .reuses_left = may_repeat && lead >= REUSED_LEAD_MIN ? REUSES_MAX : 0,
    };
}
