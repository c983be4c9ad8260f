#include "classifier.h"

#include "fixed.h"
#include "model_format.h"
#include "network.h"
#include "segments.h"

#define VENTRICULAR_OUTPUT 2

void hl_classify(hl_monitor *monitor, const hl_beat *next) {
    static const uint8_t labels[HL_BEAT_OUTPUTS] = {HL_CLASS_NORMAL, HL_CLASS_SUPRAVENTRICULAR,
                                                    HL_CLASS_VENTRICULAR, HL_CLASS_FUSION,
                                                    HL_CLASS_UNKNOWN};
    const hl_model *model = monitor->models.beats;
    hl_recording *recording = &monitor->recording;
    hl_beat *beat = &recording->beat;
    if (model == NULL) {
        beat->label = HL_CLASS_UNKNOWN;
        return;
    }
    int16_t *arena = recording->arena;
    if (hl_model_inputs(hl_model_header_of(model))->form == HL_FORM_FEATURES) {
        hl_beat_features(&recording->classifier, beat, next, arena);
    } else {
        hl_segments_cut(model, &recording->history, beat, arena);
    }

    const int16_t *logits = hl_network_infer(model, arena, &monitor->observer, beat->time);
    size_t best = 0;
    int32_t best_other = INT16_MIN;
    for (size_t i = 0; i < HL_BEAT_OUTPUTS; i++) {
        best = logits[i] > logits[best] ? i : best;
        best_other = i == VENTRICULAR_OUTPUT ? best_other : hl_max(best_other, logits[i]);
    }
    beat->label = labels[best];
    beat->ventricular = hl_saturate16(logits[VENTRICULAR_OUTPUT] - best_other);
}
