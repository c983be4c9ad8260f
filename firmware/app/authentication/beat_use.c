// The part of pipeline.h that gives beats to the core's authenticator.
#include <string.h>

#include "pipeline.h"

static void report_wearer(const hl_pipeline *pipeline, hl_wearer_state state, uint32_t time) {
    hl_msg_wearer wearer = {.time = time, .state = state};
    memcpy(wearer.name, pipeline->wearer, HL_NAME_SIZE);
    if (pipeline->reply != NULL) {
        hl_reply_add(pipeline->reply, HL_TAG_WEARER, &wearer, sizeof wearer);
    }
}

void hl_pipeline_check_watch(hl_pipeline *pipeline) {
    uint32_t since;
    if (hl_watch_is_lost(&pipeline->watch, &pipeline->monitor, &since)) {
        pipeline->use = HL_BEATS_UNUSED;
        pipeline->has_lost_wearer = true;
        report_wearer(pipeline, HL_WEARER_STATE_LOST, since);
    }
}

// The first verdict is final: unlimited retries would eventually accept any stranger.
static void decide(hl_pipeline *pipeline) {
    const hl_candidates *candidates = &pipeline->candidates;
    const hl_verdict *verdict = &pipeline->verdict;
    pipeline->verdict = hl_auth_decide(&pipeline->auth, candidates->templates, candidates->count);
    if (verdict->outcome == HL_VERDICT_UNDECIDED) {
        return;
    }
    pipeline->use = HL_BEATS_UNUSED;
    pipeline->has_new_verdict = true;
    hl_profiler_toggle(&pipeline->profiler_pins, HL_PROFILER_DECISION_PIN);
    if (verdict->outcome == HL_VERDICT_ACCEPTED) {
        memcpy(pipeline->wearer, candidates->names[verdict->user], HL_NAME_SIZE);
    }
    if (!pipeline->watches) {
        pipeline->is_done = true;
    } else if (verdict->outcome == HL_VERDICT_REJECTED) {
        report_wearer(pipeline, HL_WEARER_STATE_STRANGER, pipeline->last_beat);
    } else {
        report_wearer(pipeline, HL_WEARER_STATE_RECOGNISED, pipeline->last_beat);
        hl_watch_begin(&pipeline->watch, &pipeline->auth, candidates->templates[verdict->user]);
        pipeline->use = HL_BEATS_WATCH;
    }
}

void hl_pipeline_use_beat(hl_pipeline *pipeline) {
    switch (pipeline->use) {
    case HL_BEATS_UNUSED:
        break;
    case HL_BEATS_ENROL:
        pipeline->is_done = hl_auth_add_beat(&pipeline->auth, &pipeline->monitor);
        break;
    case HL_BEATS_VERIFY:
        if (hl_auth_add_beat(&pipeline->auth, &pipeline->monitor)) {
            decide(pipeline);
        }
        break;
    case HL_BEATS_WATCH:
        hl_watch_add_beat(&pipeline->watch, &pipeline->monitor);
        break;
    }
}

void hl_pipeline_enrol(hl_pipeline *pipeline, const hl_model *model) {
    hl_auth_begin(&pipeline->auth, model, HL_ENROL_BEATS);
    pipeline->use = HL_BEATS_ENROL;
}

void hl_pipeline_verify(hl_pipeline *pipeline, const hl_model *model,
                        const hl_candidates *candidates, bool watches) {
    hl_auth_begin(&pipeline->auth, model, model->verify_beats);
    pipeline->candidates = *candidates;
    pipeline->verdict = (hl_verdict){.outcome = HL_VERDICT_UNDECIDED};
    memset(pipeline->wearer, 0, HL_NAME_SIZE);
    pipeline->watches = watches;
    pipeline->use = HL_BEATS_VERIFY;
}

void hl_pipeline_watch(hl_pipeline *pipeline, const hl_model *model, const int16_t *template,
                       const char name[HL_NAME_SIZE]) {
    hl_watch_resume(&pipeline->watch, &pipeline->auth, model, template, &pipeline->monitor);
    memcpy(pipeline->wearer, name, HL_NAME_SIZE);
    pipeline->use = HL_BEATS_WATCH;
}

void hl_pipeline_conclude(hl_pipeline *pipeline, hl_reply *reply) {
    pipeline->reply = reply;
    if (pipeline->use == HL_BEATS_VERIFY) {
        decide(pipeline);
    }
}
