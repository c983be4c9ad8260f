#include "classify/classifier.h"

#include "classify/beat_features.h"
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
// and under 82 % of the last sinus interval. Its S logit then gains this bonus.
#define RUN_BONUS (7 * HL_Q8_ONE / 2)
#define RUN_TOLERANCE_PERCENT 15
#define RUN_EARLY_PERCENT 82

static int32_t ventricular_margin(const int32_t *logits) {
    int32_t best_other = INT32_MIN;
    for (size_t i = 0; i < HL_BEAT_OUTPUTS; i++) {
        best_other = i == OUTPUT_V ? best_other : hl_max(best_other, logits[i]);
    }
    return logits[OUTPUT_V] - best_other;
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

void hl_classifier_label(hl_monitor *monitor, const hl_beat *next) {
    const hl_model *model = monitor->models.beats;
    hl_recording *recording = &monitor->recording;
    hl_classifier *classifier = &recording->classifier;
    hl_beat *beat = &recording->beat;
    if (model == NULL) {
        beat->label = HL_CLASS_UNKNOWN;
        return;
    }
    const bool uses_features = hl_model_inputs(hl_model_header_of(model))->form == HL_FORM_FEATURES;
    if (uses_features) {
        hl_beat_features(classifier, beat, next, model->arena);
    } else {
        hl_model_inputs_cut(model, &recording->ring, beat, model->arena);
    }

    const int16_t *outputs = hl_network_infer(model, &monitor->observer, beat->time);
    int32_t logits[HL_BEAT_OUTPUTS];
    for (size_t i = 0; i < HL_BEAT_OUTPUTS; i++) {
        logits[i] = outputs[i];
    }
    if (uses_features && continues_run(classifier, beat->interval)) {
        logits[OUTPUT_S] += RUN_BONUS;
    }

    size_t best = OUTPUT_N;
    for (size_t i = 0; i < HL_BEAT_OUTPUTS; i++) {
        best = logits[i] > logits[best] ? i : best;
    }
    beat->label = output_labels[best];
    beat->ventricular_margin = hl_saturate16(ventricular_margin(logits));
    classifier->run_interval = best == OUTPUT_S ? beat->interval : 0;
    classifier->sinus_interval = best == OUTPUT_N ? beat->interval : classifier->sinus_interval;
}
