// The smallest program around the core, for core_costs.py to measure on a bare processor.
//
// PARTS chooses what it uses: 1 finds beats, 2 is the whole monitor, and 3 also authenticates.
#include "af_model.h"
#include "authentication_model.h"
#include "beats_model.h"
#include "detection_model.h"
#include "heartlock.h"
#include "vf_model.h"

// What is kept of an event, since the size of an enum differs between compilers.
typedef struct {
    uint32_t kind, time, detail;
} logged_event;

static _Alignas(HL_MODEL_ALIGNMENT) int16_t arena[HL_ARENA_DEFAULT];
static hl_model detection, beats, af, vf, authentication;
static hl_monitor monitor;
static hl_auth auth;

static bool load(hl_model *model, const uint8_t *blob, size_t size) {
    return hl_model_load(model, blob, size, arena, HL_ARENA_DEFAULT) == HL_OK;
}

static uint32_t detail_of(const hl_event *event) {
    switch (event->kind) {
    case HL_EVENT_BEAT:
        return event->beat.label;
    case HL_EVENT_RHYTHM_ALARM:
        return event->rhythm_alarm.spread;
    case HL_EVENT_SHAPE_ANOMALY:
        return event->shape_anomaly.distance;
    case HL_EVENT_QUALITY:
        return event->quality.state;
    case HL_EVENT_EPISODE:
        return event->episode.kind;
    default:
        return event->onset.kind;
    }
}

static void log_event(void *context, const hl_event *event) {
    logged_event **next = context;
    *(*next)++ = (logged_event){event->kind, event->time, detail_of(event)};
    if (PARTS >= 3 && event->kind == HL_EVENT_BEAT && hl_auth_add_beat(&auth, &monitor)) {
        hl_auth_decide(&auth, NULL, 0);
    }
}

bool start(void);
bool start(void) {
    const hl_settings settings = hl_settings_default();
    const hl_monitor_models models = {&detection, PARTS >= 2 ? &beats : NULL,
                                      PARTS >= 2 ? &af : NULL};
    bool is_ready = load(&detection, hl_detection_model, sizeof hl_detection_model);
    if (PARTS >= 2) {
        is_ready &= load(&beats, hl_beats_model, sizeof hl_beats_model) &&
                    load(&af, hl_af_model, sizeof hl_af_model) &&
                    load(&vf, hl_vf_model, sizeof hl_vf_model);
    }
    is_ready = is_ready && hl_monitor_init(&monitor, &settings, &models) == HL_OK;
    if (PARTS >= 2 && is_ready) {
        hl_monitor_enable_svt(&monitor);
        is_ready = hl_monitor_enable_vf(&monitor, &vf) == HL_OK;
    }
    if (PARTS >= 3 && is_ready) {
        is_ready = load(&authentication, hl_authentication_model, sizeof hl_authentication_model);
        hl_auth_begin(&auth, &authentication, HL_ENROL_BEATS);
    }
    return is_ready;
}

// Returns the end of the events that it has written to `log`.
logged_event *feed(const int32_t *samples, size_t count, logged_event *log);
logged_event *feed(const int32_t *samples, size_t count, logged_event *log) {
    hl_monitor_feed(&monitor, samples, count, log_event, &log);
    return log;
}
