#include "link/event_records.h"

#include "link/text.h"

bool hl_reply_has_kind(const hl_reply *reply, uint8_t kind) {
    return reply->revision > 0 || (kind != HL_EPISODE_SVT && kind != HL_BUTTON_KIND);
}

uint8_t hl_reply_episode_kind(const hl_reply *reply, uint8_t kind) {
    return kind == HL_EPISODE_VF && reply->revision == 0 ? HL_EPISODE_VENTRICULAR_RUN : kind;
}

static void add_if_room_remains(hl_reply *reply, hl_tag tag, const void *fields, uint8_t size) {
    if (hl_reply_room(reply) >= HL_ROOM_FOR_EPISODES + HL_RECORD_PREFIX_SIZE + size) {
        hl_reply_add(reply, tag, fields, size);
    }
}

void hl_reply_add_event(hl_reply *reply, const hl_event *event, const hl_model *window_model) {
    switch (event->kind) {
    case HL_EVENT_BEAT: {
        const hl_msg_beat beat = {
            .time = event->time, .interval = event->beat.interval, .label = event->beat.label};
        add_if_room_remains(reply, HL_TAG_BEAT, &beat, sizeof beat);
        break;
    }
    case HL_EVENT_RHYTHM_ALARM: {
        const hl_msg_rhythm_alarm alarm = {.time = event->time,
                                           .spread = event->rhythm_alarm.spread};
        add_if_room_remains(reply, HL_TAG_RHYTHM_ALARM, &alarm, sizeof alarm);
        break;
    }
    case HL_EVENT_SHAPE_ANOMALY: {
        const hl_msg_shape_anomaly anomaly = {.time = event->time,
                                              .start = event->shape_anomaly.start,
                                              .end = event->shape_anomaly.end,
                                              .distance = event->shape_anomaly.distance,
                                              .beats = event->shape_anomaly.beats};
        add_if_room_remains(reply, HL_TAG_SHAPE_ANOMALY, &anomaly, sizeof anomaly);
        break;
    }
    case HL_EVENT_WINDOW: {
        hl_msg_window window = {.start = event->time,
                                .end = event->window.end,
                                .score = event->window.score,
                                .is_noisy = event->window.is_noisy};
        hl_copy_text(window.name, sizeof window.name,
                     hl_model_class_name(window_model, event->window.label));
        add_if_room_remains(reply, HL_TAG_WINDOW, &window, sizeof window);
        break;
    }
    case HL_EVENT_QUALITY: {
        const hl_msg_quality quality = {.time = event->time, .state = event->quality.state};
        hl_reply_add(reply, HL_TAG_QUALITY, &quality, sizeof quality);
        break;
    }
    case HL_EVENT_ONSET: {
        const hl_msg_onset onset = {.start = event->time,
                                    .time = event->onset.announced,
                                    .kind = hl_reply_episode_kind(reply, event->onset.kind)};
        if (hl_reply_has_kind(reply, onset.kind)) {
            hl_reply_add(reply, HL_TAG_ONSET, &onset, sizeof onset);
        }
        break;
    }
    case HL_EVENT_EPISODE: {
        const hl_msg_episode episode = {.start = event->time,
                                        .end = event->episode.end,
                                        .kind = hl_reply_episode_kind(reply, event->episode.kind),
                                        .heart_rate = event->episode.heart_rate};
        if (hl_reply_has_kind(reply, episode.kind)) {
            hl_reply_add(reply, HL_TAG_EPISODE, &episode, sizeof episode);
        }
        break;
    }
    }
}
