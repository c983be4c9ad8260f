#include "pipeline.h"

#include <string.h>

#include "link/event_records.h"

static void report_wearer(const hl_pipeline *pipeline, hl_wearer_state state, uint32_t time) {
    hl_msg_wearer wearer = {.time = time, .state = state};
    memcpy(wearer.name, pipeline->wearer, HL_NAME_SIZE);
    if (pipeline->reply != NULL) {
        hl_reply_add(pipeline->reply, HL_TAG_WEARER, &wearer, sizeof wearer);
    }
}

static void check_watch(hl_pipeline *pipeline) {
    uint32_t since;
    if (pipeline->use == HL_BEATS_WATCH &&
        hl_watch_is_lost(&pipeline->watch, &pipeline->monitor, &since)) {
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

static void use_beat(hl_pipeline *pipeline) {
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

static void handle_event(void *context, const hl_event *event) {
    hl_pipeline *pipeline = context;
    hl_alarm_note(&pipeline->alarm, event);
    if (pipeline->recorder != NULL) {
        hl_recorder_note(pipeline->recorder, event);
        hl_diary_note(pipeline->diary, event);
    }
    if (pipeline->is_done) {
        return;
    }
    check_watch(pipeline); // first, so that the order of records does not depend on the block sizes
    if (pipeline->reply != NULL) {
        hl_reply_add_event(pipeline->reply, event);
    }
    if (event->kind == HL_EVENT_BEAT) {
        pipeline->last_beat = event->time;
        hl_profiler_toggle(&pipeline->profiler_pins, HL_PROFILER_BEAT_PIN);
    }
    if (event->kind == HL_EVENT_BEAT && pipeline->use != HL_BEATS_UNUSED) {
        hl_profiler_set_phase(&pipeline->profiler_pins, HL_PHASE_AUTHENTICATION);
        use_beat(pipeline);
        hl_profiler_set_phase(&pipeline->profiler_pins, HL_PHASE_MONITOR);
    }
}

hl_status hl_pipeline_monitor(hl_pipeline *pipeline, const hl_settings *settings) {
    pipeline->use = HL_BEATS_UNUSED;
    pipeline->is_done = false;
    pipeline->last_beat = 0;
    pipeline->recorder = NULL;
    pipeline->diary = NULL;
    const hl_models *models = pipeline->models;
    const hl_status status = hl_monitor_init(&pipeline->monitor, settings, &models->monitor);
    hl_monitor_enable_svt(&pipeline->monitor);
    return status == HL_OK ? hl_monitor_enable_vf(&pipeline->monitor, models->vf) : status;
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

void hl_pipeline_drop_attempt(hl_pipeline *pipeline) {
    pipeline->is_done = false;
    if (pipeline->use != HL_BEATS_WATCH) {
        pipeline->use = HL_BEATS_UNUSED;
    }
}

void hl_pipeline_feed(hl_pipeline *pipeline, const int32_t *samples, size_t count,
                      hl_reply *reply) {
    pipeline->reply = reply;
    hl_profiler_set_phase(&pipeline->profiler_pins, HL_PHASE_MONITOR);
    hl_monitor_feed(&pipeline->monitor, samples, count, handle_event, pipeline);
    hl_profiler_set_phase(&pipeline->profiler_pins, HL_PHASE_AWAKE);
    check_watch(pipeline);
}

void hl_pipeline_conclude(hl_pipeline *pipeline, hl_reply *reply) {
    pipeline->reply = reply;
    if (pipeline->use == HL_BEATS_VERIFY) {
        decide(pipeline);
    }
}

void hl_pipeline_summarise(const hl_pipeline *pipeline, hl_reply *reply) {
    const hl_summary totals = hl_monitor_summary(&pipeline->monitor);
    const hl_msg_summary summary = {.heart_rate = totals.heart_rate,
                                    .sdnn = totals.sdnn,
                                    .rmssd = totals.rmssd,
                                    .normal_intervals = totals.normal_intervals};
    hl_reply_add(reply, HL_TAG_SUMMARY, &summary, sizeof summary);
}
