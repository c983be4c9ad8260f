#include "classify/classifier.h"

#include <string.h>

#include "classify/atrial_run.h"
#include "classify/beat_features.h"
#include "classify/paced_rhythm.h"
#include "classify/usual_beat.h"
#include "morphology/beat_shape.h"
#include "morphology/model_inputs.h"
#include "nn/model_format.h"
#include "nn/network.h"
#include "util/fixed_point.h"

// The outputs of a beat model.
enum {
    OUTPUT_N,
    OUTPUT_S,
    OUTPUT_V,
    OUTPUT_F,
    OUTPUT_Q
};

static const uint8_t output_labels[HL_BEAT_OUTPUTS] = {
    [OUTPUT_N] = HL_CLASS_NORMAL,      [OUTPUT_S] = HL_CLASS_SUPRAVENTRICULAR,
    [OUTPUT_V] = HL_CLASS_VENTRICULAR, [OUTPUT_F] = HL_CLASS_FUSION,
    [OUTPUT_Q] = HL_CLASS_UNKNOWN,
};

// A beat continues a supraventricular run if its RR interval is within 15 % of the previous one,
// and under 82 % of the last sinus interval. Its S logit then gains a bonus, which is larger for a
// model with the basic features, because those say nothing of runs.
#define RUN_BONUS (2 * HL_Q8_ONE)
#define BASIC_RUN_BONUS (7 * HL_Q8_ONE / 2)
#define RUN_TOLERANCE_PERCENT 15
#define RUN_EARLY_PERCENT 82

// Until the reference QRS has this many beats, the beats so far may have been the noise of loose
// electrodes. They were, if one comes that is this many times their size.
#define HEART_BEATS_MIN 3
#define HEART_PER_NOISE 3

#define NEVER INT16_MIN // a bonus that no logit makes up for

// The logit of one output minus the highest of the others.
static int32_t lead_of(const int32_t *logits, size_t output) {
    int32_t best_other = INT32_MIN;
    for (size_t i = 0; i < HL_BEAT_OUTPUTS; i++) {
        best_other = i == output ? best_other : hl_max(best_other, logits[i]);
    }
    return logits[output] - best_other;
}

// Within an atrial run no beat is premature relative to the one before, so the rate marks the run.
static bool continues_run(const hl_classifier *classifier, int32_t interval) {
    const int32_t change = hl_abs(interval - classifier->run_interval);
    return classifier->run_interval > 0 && 100 * change < RUN_TOLERANCE_PERCENT * interval &&
           100 * interval < RUN_EARLY_PERCENT * classifier->sinus_interval;
}

void hl_classifier_init(hl_classifier *classifier) {
    classifier->previous_qrs = hl_qrs_stats(classifier->previous);
}

// Or the first real beats would differ from the dominant shape, and so be called V.
static void forget_noise(hl_recording *recording) {
    hl_classifier *classifier = &recording->classifier;
    const hl_beat_cluster *dominant = &classifier->clusters[classifier->dominant];
    if (recording->reference.beats < HEART_BEATS_MIN && dominant->members > 0 &&
        classifier->clean_beats < HEART_BEATS_MIN &&
        recording->beat.qrs.norm > HEART_PER_NOISE * dominant->qrs.norm) {
        memset(classifier, 0, sizeof *classifier);
        hl_classifier_init(classifier);
    }
}

// Labels the beat from the inputs in the model's arena. Returns that label's lead_of().
static int32_t run_network(hl_monitor *monitor, int32_t supraventricular_bonus) {
    hl_beat *beat = &monitor->recording.beat;
    const int16_t *outputs =
        hl_network_infer(monitor->models.beats, &monitor->observer, beat->time);
    int32_t logits[HL_BEAT_OUTPUTS];
    for (size_t i = 0; i < HL_BEAT_OUTPUTS; i++) {
        logits[i] = outputs[i];
    }
    logits[OUTPUT_S] += supraventricular_bonus;

    size_t best = OUTPUT_N;
    for (size_t i = 0; i < HL_BEAT_OUTPUTS; i++) {
        best = logits[i] > logits[best] ? i : best;
    }
    beat->label = output_labels[best];
    beat->ventricular_margin = hl_saturate16(lead_of(logits, OUTPUT_V));
    return lead_of(logits, best);
}

static void label_by_basic_features(hl_monitor *monitor, const hl_beat *next,
                                    const hl_beat_timing *timing) {
    hl_recording *recording = &monitor->recording;
    hl_beat_features(recording, next, timing, HL_BEAT_FEATURES_BASIC, monitor->models.beats->arena);
    const bool is_in_run = continues_run(&recording->classifier, recording->beat.interval);
    run_network(monitor, is_in_run ? BASIC_RUN_BONUS : 0);
}

static void label_by_all_features(hl_monitor *monitor, const hl_beat *next,
                                  const hl_beat_timing *timing) {
    hl_recording *recording = &monitor->recording;
    hl_classifier *classifier = &recording->classifier;
    hl_beat *beat = &recording->beat;
    const bool is_usual = hl_beat_is_usual(classifier, beat, timing);
    if (is_usual && hl_usual_label_reuse(&classifier->usual, beat)) {
        hl_beat_features_skip(classifier, beat, timing);
        return;
    }
    hl_beat_features(recording, next, timing, HL_BEAT_FEATURES, monitor->models.beats->arena);
    const int32_t bonus = continues_run(classifier, beat->interval) ? RUN_BONUS : 0;
    const bool may_be_ectopic =
        hl_atrial_run_is_possible(&classifier->run, &classifier->rr, timing);
    const int32_t lead = run_network(monitor, may_be_ectopic ? bonus : NEVER);
    if (is_usual) {
        hl_usual_label_store(&classifier->usual, beat, lead);
    }
}

void hl_classifier_label(hl_monitor *monitor, const hl_beat *next) {
    const hl_model *model = monitor->models.beats;
    hl_recording *recording = &monitor->recording;
    hl_classifier *classifier = &recording->classifier;
    hl_beat *beat = &recording->beat;
    const hl_model_input *input = hl_model_inputs(hl_model_header_of(model));
    if (input->form != HL_FORM_FEATURES) {
        hl_model_inputs_cut(model, &recording->ring, beat, model->arena);
        run_network(monitor, 0);
        return;
    }
    forget_noise(recording);
    const hl_beat_timing timing = hl_rr_timing(&classifier->rr, beat);
    hl_atrial_run_add(&classifier->run, &classifier->rr, &timing);
    if (input->length == HL_BEAT_FEATURES) {
        label_by_all_features(monitor, next, &timing);
        hl_paced_rhythm_apply(&classifier->pacing, beat);
    } else {
        label_by_basic_features(monitor, next, &timing);
    }
    hl_rr_history_add(&classifier->rr, beat, &timing);
    classifier->run_interval = beat->label == HL_CLASS_SUPRAVENTRICULAR ? beat->interval : 0;
    if (beat->label == HL_CLASS_NORMAL) {
        classifier->sinus_interval = beat->interval;
    }
}
