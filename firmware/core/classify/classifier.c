#include "classify/classifier.h"

#include "morphology/beat_shape.h"
#include "morphology/model_inputs.h"
#include "nn/model_format.h"
#include "nn/network.h"
#include "util/fixed_point.h"

enum {
    NORMAL,
    SUPRAVENTRICULAR,
    VENTRICULAR,
    FUSION,
    UNKNOWN
};

static const uint8_t labels[HL_BEAT_OUTPUTS] = {
    [NORMAL] = HL_CLASS_NORMAL,           [SUPRAVENTRICULAR] = HL_CLASS_SUPRAVENTRICULAR,
    [VENTRICULAR] = HL_CLASS_VENTRICULAR, [FUSION] = HL_CLASS_FUSION,
    [UNKNOWN] = HL_CLASS_UNKNOWN,
};

// The lift in a beat's S logit when it carries on a run.
#define RUN_BONUS (7 * HL_Q8_ONE / 2)
#define RUN_TOLERANCE_PERCENT 15
#define RUN_EARLY_PERCENT 82

static int32_t ventricular_margin(const int32_t *logits) {
    int32_t best_other = INT32_MIN;
    for (size_t i = 0; i < HL_BEAT_OUTPUTS; i++) {
        best_other = i == VENTRICULAR ? best_other : hl_max(best_other, logits[i]);
    }
    return logits[VENTRICULAR] - best_other;
}

// Inside an atrial run no beat is early against the one before. The run lasts while its rate does.
static bool continues_run(const hl_classifier *classifier, int32_t interval) {
    const int32_t change = hl_abs(interval - classifier->run_interval);
    return classifier->run_interval > 0 && 100 * change < RUN_TOLERANCE_PERCENT * interval &&
           100 * interval < RUN_EARLY_PERCENT * classifier->sinus_interval;
}

void hl_classifier_init(hl_classifier *classifier) {
    classifier->previous_qrs = hl_qrs_spread(classifier->previous);
}

void hl_classify(hl_monitor *monitor, const hl_beat *next) {
    const hl_model *model = monitor->models.beats;
    hl_recording *recording = &monitor->recording;
    hl_classifier *classifier = &recording->classifier;
    hl_beat *beat = &recording->beat;
    if (model == NULL) {
        beat->label = HL_CLASS_UNKNOWN;
        return;
    }
    const bool uses_context = hl_model_inputs(hl_model_header_of(model))->form == HL_FORM_FEATURES;
    if (uses_context) {
        hl_beat_features(classifier, beat, next, model->arena);
    } else {
        hl_segments_cut(model, &recording->history, beat, model->arena);
    }

    const int16_t *outputs = hl_network_infer(model, &monitor->observer, beat->time);
    int32_t logits[HL_BEAT_OUTPUTS];
    for (size_t i = 0; i < HL_BEAT_OUTPUTS; i++) {
        logits[i] = outputs[i];
    }
    if (uses_context && continues_run(classifier, beat->interval)) {
        logits[SUPRAVENTRICULAR] += RUN_BONUS;
    }

    size_t best = NORMAL;
    for (size_t i = 0; i < HL_BEAT_OUTPUTS; i++) {
        best = logits[i] > logits[best] ? i : best;
    }
    beat->label = labels[best];
    beat->ventricular = hl_saturate16(ventricular_margin(logits));
    classifier->run_interval = best == SUPRAVENTRICULAR ? beat->interval : 0;
    classifier->sinus_interval = best == NORMAL ? beat->interval : classifier->sinus_interval;
}
