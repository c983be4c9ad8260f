#include "auth/decision.h"

#include "auth/second_reading.h"
#include "nn/model_format.h"
#include "util/fixed_point.h"

static int16_t threshold_for(const hl_model *model, size_t users) {
    const size_t index = users == 0 ? 0 : users > HL_USERS_MAX ? HL_USERS_MAX - 1 : users - 1;
    return hl_saturate16(model->threshold + hl_model_decision_of(model)->tightening[index]);
}

uint8_t hl_decision_next_step(const hl_model *model, uint8_t beats) {
    return (uint8_t)hl_min(beats + model->verify_beats, hl_model_decision_of(model)->beats_max);
}

hl_outcome hl_decision_outcome(const hl_model *model, int32_t score, uint8_t beats, size_t users,
                               bool is_last) {
    const hl_model_decision *decision = hl_model_decision_of(model);
    if (beats < model->verify_beats) {
        return HL_VERDICT_UNDECIDED;
    }
    const int32_t lead = score - threshold_for(model, users);
    if (users == 0 || is_last || beats >= decision->beats_max) {
        return users > 0 && lead >= 0 ? HL_VERDICT_ACCEPTED : HL_VERDICT_REJECTED;
    }
    // A score from more beats varies less, so the margins shrink in proportion.
    if (lead * beats >= decision->accept_margin * model->verify_beats) {
        return HL_VERDICT_ACCEPTED;
    }
    if (-lead * beats > decision->reject_margin * model->verify_beats) {
        return HL_VERDICT_REJECTED;
    }
    return HL_VERDICT_UNDECIDED;
}

static hl_verdict decide_reading(hl_auth *auth, const int16_t *const *templates, size_t count) {
    const hl_model *model = auth->model;
    const bool input_has_ended = auth->valid < auth->wanted;
    int16_t features[HL_FEATURES_MAX];
    hl_verdict verdict = {.beats = hl_auth_finish(auth, features),
                          .threshold = threshold_for(model, count)};
    for (size_t i = 0; i < count && verdict.beats >= model->verify_beats; i++) {
        const int16_t score = hl_auth_score(model, features, templates[i]);
        if (i == 0 || score > verdict.score) {
            verdict.score = score;
            verdict.user = (uint8_t)i;
        }
    }
    verdict.outcome =
        hl_decision_outcome(model, verdict.score, verdict.beats, count, input_has_ended);
    if (verdict.outcome == HL_VERDICT_UNDECIDED && !input_has_ended) {
        auth->wanted = hl_decision_next_step(model, verdict.beats);
    }
    return verdict;
}

hl_verdict hl_auth_decide(hl_auth *auth, const int16_t *const *templates, size_t count) {
    const bool input_has_ended = auth->valid < auth->wanted;
    hl_verdict verdict = decide_reading(auth, templates, count);
    const hl_second_reading *second = &auth->second_reading;
    if (second->has_begun) {
        const bool is_over = verdict.outcome == HL_VERDICT_REJECTED ||
                             (verdict.outcome == HL_VERDICT_UNDECIDED && input_has_ended);
        const bool is_better =
            verdict.outcome == HL_VERDICT_REJECTED && verdict.score > second->first.score;
        return is_over && !is_better ? second->first : verdict;
    }
    if (verdict.outcome == HL_VERDICT_REJECTED && !input_has_ended &&
        hl_second_reading_begin(auth, &verdict, templates, count)) {
        verdict.outcome = HL_VERDICT_UNDECIDED;
    }
    return verdict;
}
