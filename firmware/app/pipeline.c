#include "pipeline.h"

static void report_event(hl_reply *reply, const hl_event *event) {
    switch (event->kind) {
    case HL_EVENT_BEAT: {
        const hl_msg_beat beat = {
            .time = event->time, .interval = event->beat.interval, .label = event->beat.label};
        hl_reply_add(reply, HL_TAG_BEAT, &beat, sizeof beat);
        break;
    }
    case HL_EVENT_RHYTHM_ALARM: {
        const hl_msg_rhythm_alarm alarm = {.time = event->time,
                                           .spread = event->rhythm_alarm.spread};
        hl_reply_add(reply, HL_TAG_RHYTHM_ALARM, &alarm, sizeof alarm);
        break;
    }
    case HL_EVENT_SHAPE_ANOMALY: {
        const hl_msg_shape_anomaly anomaly = {.time = event->time,
                                              .start = event->shape_anomaly.start,
                                              .end = event->shape_anomaly.end,
                                              .distance = event->shape_anomaly.distance,
                                              .beats = event->shape_anomaly.beats};
        hl_reply_add(reply, HL_TAG_SHAPE_ANOMALY, &anomaly, sizeof anomaly);
        break;
    }
    case HL_EVENT_QUALITY: {
        const hl_msg_quality quality = {.time = event->time, .state = event->quality.state};
        hl_reply_add(reply, HL_TAG_QUALITY, &quality, sizeof quality);
        break;
    }
    case HL_EVENT_EPISODE: {
        const hl_msg_episode episode = {
            .start = event->time, .end = event->episode.end, .kind = event->episode.kind};
        hl_reply_add(reply, HL_TAG_EPISODE, &episode, sizeof episode);
        break;
    }
    }
}

static void handle_event(void *context, const hl_event *event) {
    hl_pipeline *pipeline = context;
    if (pipeline->has_enough_beats) {
        return;
    }
    if (pipeline->reply != NULL) {
        report_event(pipeline->reply, event);
    }
    if (pipeline->authenticating && event->kind == HL_EVENT_BEAT) {
        pipeline->last_beat = event->time;
        pipeline->has_enough_beats = hl_auth_add_beat(&pipeline->auth, &pipeline->monitor);
    }
}

hl_status hl_pipeline_monitor(hl_pipeline *pipeline, const hl_settings *settings) {
    pipeline->authenticating = false;
    pipeline->has_enough_beats = false;
    pipeline->last_beat = 0;
    return hl_monitor_init(&pipeline->monitor, settings, &pipeline->models);
}

void hl_pipeline_authenticate(hl_pipeline *pipeline, const hl_model *model, uint8_t beats) {
    const hl_settings settings = hl_settings_default();
    hl_pipeline_monitor(pipeline, &settings);
    hl_auth_begin(&pipeline->auth, model, beats);
    pipeline->authenticating = true;
}

void hl_pipeline_feed(hl_pipeline *pipeline, const int32_t *samples, size_t count,
                      hl_reply *reply) {
    pipeline->reply = reply;
    hl_monitor_feed(&pipeline->monitor, samples, count, handle_event, pipeline);
}

void hl_pipeline_end(hl_pipeline *pipeline, hl_reply *reply) {
    const int32_t end = HL_SAMPLE_END;
    hl_pipeline_feed(pipeline, &end, 1, reply);
}

void hl_pipeline_summarise(const hl_pipeline *pipeline, hl_reply *reply) {
    const hl_summary totals = hl_monitor_summary(&pipeline->monitor);
    const hl_msg_summary summary = {.heart_rate = totals.heart_rate,
                                    .sdnn = totals.sdnn,
                                    .rmssd = totals.rmssd,
                                    .normal_intervals = totals.normal_intervals};
    hl_reply_add(reply, HL_TAG_SUMMARY, &summary, sizeof summary);
}
