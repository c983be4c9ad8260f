#include "auth/second_reading.h"

#include "morphology/model_inputs.h"
#include "morphology/r_peak.h"
#include "nn/model_format.h"
#include "nn/network.h"
#include "util/fixed_point.h"

static void negate(const int16_t *values, size_t length, int16_t *out) {
    HL_UNROLL(1)
    for (size_t i = 0; i < length; i++) {
        out[i] = hl_saturate16(-values[i]);
    }
}

// Apart, so that the copy of the beat takes stack only when it is needed.
HL_NOINLINE static bool cut_at_other_peak(const hl_model *model, const hl_recording *recording,
                                          int16_t *inputs) {
    hl_beat moved = recording->beat;
    hl_r_peak_move_to_other(&moved, &recording->ring);
    return hl_model_inputs_cut(model, &recording->ring, &moved, inputs);
}

bool hl_second_reading_cut(hl_auth *auth, const hl_recording *recording, int16_t *inputs) {
    const hl_beat *beat = &recording->beat;
    const hl_second_reading *reading = &auth->second_reading;
    if (beat->other_peak != 0) {
        auth->other_polarity = (int8_t)-beat->polarity;
    }
    const bool is_cut = beat->other_peak != 0 && reading->polarity == -beat->polarity
                            ? cut_at_other_peak(auth->model, recording, inputs)
                            : hl_model_inputs_cut(auth->model, &recording->ring, beat, inputs);
    if (is_cut && reading->is_inverted) {
        negate(inputs, hl_model_beat_length(auth->model), inputs);
    }
    return is_cut;
}

// Runs the network on the latest inputs upside down, and returns the best score.
static int32_t score_inverted(const hl_auth *auth, const int16_t *const *templates, size_t count) {
    const hl_model *model = auth->model;
    const size_t length = hl_model_beat_length(model);
    const bool is_piece = hl_form_is_piece(hl_model_inputs(hl_model_header_of(model))->form);
    const size_t repeats = is_piece ? hl_model_decision_of(model)->group : 1;
    for (size_t i = 0; i < repeats; i++) {
        negate(auth->last_inputs, length, &model->arena[i * length]);
    }
    const int16_t *features = hl_network_run(model);
    int32_t best = INT32_MIN;
    for (size_t i = 0; i < count; i++) {
        best = hl_max(best, hl_auth_score(model, features, templates[i]));
    }
    return best;
}

bool hl_second_reading_begin(hl_auth *auth, const hl_verdict *rejection,
                             const int16_t *const *templates, size_t count) {
    const hl_model *model = auth->model;
    const uint16_t form = hl_model_inputs(hl_model_header_of(model))->form;
    if (auth->second_reading.has_begun || count == 0 || form == HL_FORM_SECONDS) {
        return false;
    }
    // A single run of the network is noisy, so it need only come nearer to the threshold than to
    // the rejected score.
    const bool is_inverted =
        2 * score_inverted(auth, templates, count) > rejection->score + rejection->threshold;
    const bool depends_on_r = form != HL_FORM_CYCLE;
    const int8_t polarity = !is_inverted && depends_on_r ? auth->other_polarity : 0;
    if (!is_inverted && polarity == 0) {
        return false;
    }
    hl_auth_begin(auth, model, model->verify_beats);
    auth->second_reading = (hl_second_reading){
        .has_begun = true, .is_inverted = is_inverted, .polarity = polarity, .first = *rejection};
    return true;
}
