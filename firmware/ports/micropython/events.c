#include "events.h"

#define USUAL_CAPACITY 16

static void try_resizing(hl_mp_queue *queue, size_t capacity) {
    hl_event *events = m_realloc_maybe(queue->events, capacity * sizeof *events, true);
    if (events != NULL) {
        queue->events = events;
        queue->capacity = capacity;
    }
}

void hl_mp_queue_init(hl_mp_queue *queue) {
    *queue = (hl_mp_queue){.events = m_malloc(USUAL_CAPACITY * sizeof *queue->events),
                           .capacity = USUAL_CAPACITY};
}

void hl_mp_queue_add(hl_mp_queue *queue, const hl_event *event) {
    if (queue->count == queue->capacity) {
        try_resizing(queue, 2 * queue->capacity);
    }
    if (queue->count < queue->capacity) {
        queue->events[queue->count++] = *event;
    } else {
        queue->has_dropped = true;
    }
}

qstr hl_mp_episode_name(hl_episode_kind kind) {
    switch (kind) {
    case HL_EPISODE_AF:
        return MP_QSTR_af;
    case HL_EPISODE_PAUSE:
        return MP_QSTR_pause;
    case HL_EPISODE_BRADYCARDIA:
        return MP_QSTR_bradycardia;
    case HL_EPISODE_TACHYCARDIA:
        return MP_QSTR_tachycardia;
    case HL_EPISODE_VENTRICULAR_RUN:
        return MP_QSTR_ventricular_run;
    case HL_EPISODE_BIGEMINY:
        return MP_QSTR_bigeminy;
    case HL_EPISODE_SVT:
        return MP_QSTR_svt;
    case HL_EPISODE_VF:
        return MP_QSTR_vf;
    }
    return HL_MP_NO_NAME;
}

static qstr quality_name(hl_quality quality) {
    switch (quality) {
    case HL_QUALITY_GOOD:
        return MP_QSTR_good;
    case HL_QUALITY_NOISY:
        return MP_QSTR_noisy;
    case HL_QUALITY_UNREADABLE:
        break;
    }
    return MP_QSTR_unreadable;
}

// Returns the event's name.
static qstr put_details(mp_obj_t dict, const hl_event *event) {
    switch (event->kind) {
    case HL_EVENT_BEAT:
        hl_mp_put_number(dict, MP_QSTR_interval, event->beat.interval);
        hl_mp_put(dict, MP_QSTR_label, mp_obj_new_str((const char *)&event->beat.label, 1));
        return MP_QSTR_beat;
    case HL_EVENT_RHYTHM_ALARM:
        hl_mp_put_number(dict, MP_QSTR_spread, event->rhythm_alarm.spread);
        return MP_QSTR_rhythm_alarm;
    case HL_EVENT_SHAPE_ANOMALY:
        hl_mp_put_number(dict, MP_QSTR_start, event->shape_anomaly.start);
        hl_mp_put_number(dict, MP_QSTR_end, event->shape_anomaly.end);
        hl_mp_put_number(dict, MP_QSTR_distance, event->shape_anomaly.distance);
        hl_mp_put_number(dict, MP_QSTR_beats, event->shape_anomaly.beats);
        return MP_QSTR_shape_anomaly;
    case HL_EVENT_QUALITY:
        hl_mp_put(dict, MP_QSTR_state, MP_OBJ_NEW_QSTR(quality_name(event->quality.state)));
        return MP_QSTR_quality;
    case HL_EVENT_EPISODE:
        hl_mp_put_number(dict, MP_QSTR_end, event->episode.end);
        hl_mp_put(dict, MP_QSTR_kind, MP_OBJ_NEW_QSTR(hl_mp_episode_name(event->episode.kind)));
        hl_mp_put_number(dict, MP_QSTR_heart_rate, event->episode.heart_rate);
        return MP_QSTR_episode;
    case HL_EVENT_ONSET:
        hl_mp_put_number(dict, MP_QSTR_start, event->time);
        hl_mp_put(dict, MP_QSTR_kind, MP_OBJ_NEW_QSTR(hl_mp_episode_name(event->onset.kind)));
        return MP_QSTR_onset;
    default:
        return MP_QSTR_unknown;
    }
}

static mp_obj_t as_dict(const hl_event *event) {
    mp_obj_t dict = mp_obj_new_dict(0);
    hl_mp_put(dict, MP_QSTR_event, MP_OBJ_NEW_QSTR(put_details(dict, event)));
    const bool is_onset = event->kind == HL_EVENT_ONSET;
    hl_mp_put_number(dict, MP_QSTR_time, is_onset ? event->onset.announced : event->time);
    return dict;
}

mp_obj_t hl_mp_queue_take(hl_mp_queue *queue) {
    if (queue->has_dropped) {
        queue->has_dropped = false;
        mp_raise_msg(hl_mp.memory_error, "events were lost: feed fewer samples at a time");
    }
    // An empty tuple is a constant, so without events nothing is allocated.
    mp_obj_tuple_t *tuple = MP_OBJ_TO_PTR(mp_obj_new_tuple(queue->count, NULL));
    for (size_t i = 0; i < tuple->len; i++) {
        tuple->items[i] = as_dict(&queue->events[i]);
    }
    queue->count = 0;
    if (queue->capacity > USUAL_CAPACITY) {
        try_resizing(queue, USUAL_CAPACITY);
    }
    return MP_OBJ_FROM_PTR(tuple);
}
