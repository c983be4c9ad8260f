#include "pipeline.h"

#include "link/event_records.h"

static void check_watch(hl_pipeline *pipeline) {
    if (HL_AUTHENTICATES && pipeline->use == HL_BEATS_WATCH) {
        hl_pipeline_check_watch(pipeline);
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
        hl_reply_add_event(pipeline->reply, event, pipeline->models->window);
    }
    if (event->kind == HL_EVENT_BEAT) {
        pipeline->last_beat = event->time;
        hl_profiler_toggle(&pipeline->profiler_pins, HL_PROFILER_BEAT_PIN);
    }
    if (HL_AUTHENTICATES && event->kind == HL_EVENT_BEAT && pipeline->use != HL_BEATS_UNUSED) {
        hl_profiler_set_phase(&pipeline->profiler_pins, HL_PHASE_AUTHENTICATION);
        hl_pipeline_use_beat(pipeline);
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
#if HL_CLASSIFIES_WINDOWS
    if (models->window != NULL) {
        hl_monitor_enable_windows(&pipeline->monitor, models->window, &pipeline->windows);
    }
#endif
    return status == HL_OK ? hl_monitor_enable_vf(&pipeline->monitor, models->vf) : status;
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

void hl_pipeline_summarise(const hl_pipeline *pipeline, hl_reply *reply) {
    const hl_summary totals = hl_monitor_summary(&pipeline->monitor);
    const hl_msg_summary summary = {.heart_rate = totals.heart_rate,
                                    .sdnn = totals.sdnn,
                                    .rmssd = totals.rmssd,
                                    .normal_intervals = totals.normal_intervals};
    hl_reply_add(reply, HL_TAG_SUMMARY, &summary, sizeof summary);
}
