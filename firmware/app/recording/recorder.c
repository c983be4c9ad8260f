// Keeps a capture for each episode that the monitor reports or suspects.
#include "recording/recorder.h"

#include "recording/recorder_limits.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

// Enough for the P wave of an anomaly's first beat, and the T wave of its last.
#define BEAT_MARGIN (HL_SAMPLE_RATE / 2)

// A press shares the strip of an earlier one that still has this many samples to go.
#define SHARED_LEAD_OUT_MIN (HL_BUTTON_LEAD_OUT / 2)

static int32_t budgets_of(size_t kind) {
    return kind == HL_KIND_BUTTON ? HL_BUTTON_BUDGETS : 1;
}

void hl_recorder_begin(hl_recorder *recorder, hl_store *store, hl_ecg_buffer *ecg_buffer) {
    *recorder = (hl_recorder){.store = store,
                              .ecg_buffer = ecg_buffer,
                              .time = ecg_buffer->now,
                              .reviewed_time = ecg_buffer->now,
                              .reviewed_chunk = ecg_buffer->newest};
    for (size_t kind = 0; kind < HL_KINDS; kind++) {
        recorder->budget[kind] = budgets_of(kind) * HL_BUDGET_MAX;
    }
}

void hl_recorder_set_time(hl_recorder *recorder, uint64_t uptime_ms, uint64_t clock_ms) {
    recorder->time = recorder->ecg_buffer->now;
    recorder->uptime_ms = uptime_ms;
    recorder->reset_clock_ms = clock_ms == 0 ? 0 : clock_ms - uptime_ms;
}

uint64_t hl_recorder_uptime_at(const hl_recorder *recorder, uint32_t time) {
    const int64_t since = (int64_t)hl_elapsed(recorder->time, time) * HL_MILLISECONDS_PER_SAMPLE;
    const int64_t uptime = (int64_t)recorder->uptime_ms + since;
    return uptime < 0 ? 0 : (uint64_t)uptime;
}

uint64_t hl_recorder_onset_uptime(const hl_recorder *recorder, hl_stored_kind kind,
                                  uint32_t onset) {
    for (size_t i = 0; i < HL_CAPTURES; i++) {
        const hl_capture *capture = &recorder->captures[i];
        if (capture->state != HL_CAPTURE_FREE && capture->kind == kind && capture->onset == onset) {
            return capture->uptime_ms;
        }
    }
    return hl_recorder_uptime_at(recorder, onset);
}

// Takes a free slot for a suspected episode. Null if all are in use.
static hl_capture *open_capture(hl_recorder *recorder, hl_stored_kind kind, uint32_t onset) {
    for (hl_capture *capture = recorder->captures; capture < &recorder->captures[HL_CAPTURES];
         capture++) {
        if (capture->state == HL_CAPTURE_FREE) {
            *capture = (hl_capture){.state = HL_CAPTURE_SUSPECTED,
                                    .kind = kind,
                                    .uptime_ms = hl_recorder_uptime_at(recorder, onset),
                                    .onset = onset,
                                    .end = onset,
                                    .from = onset - HL_LEAD_IN,
                                    .until = onset - HL_LEAD_IN + HL_STRIP_LENGTH_MAX};
            return capture;
        }
    }
    return NULL;
}

// Finds or opens the capture of the ongoing episode with this kind and onset, and abandons any with
// another onset. A null `onset` means that no such episode is ongoing.
static hl_capture *find_ongoing(hl_recorder *recorder, hl_stored_kind kind, const uint32_t *onset) {
    for (hl_capture *capture = recorder->captures; capture < &recorder->captures[HL_CAPTURES];
         capture++) {
        if (capture->state == HL_CAPTURE_FREE || capture->kind != kind || capture->has_ended) {
            continue;
        }
        if (onset != NULL && capture->onset == *onset) {
            return capture;
        }
        capture->state = HL_CAPTURE_FREE;
    }
    return onset == NULL ? NULL : open_capture(recorder, kind, *onset);
}

static void confirm(hl_capture *capture) {
    if (capture->state == HL_CAPTURE_SUSPECTED) {
        capture->state = HL_CAPTURE_CERTAIN;
    }
}

static hl_capture *end_capture(hl_recorder *recorder, hl_stored_kind kind, uint32_t onset,
                               uint32_t end) {
    recorder->has_new_episode = true;
    hl_capture *capture = find_ongoing(recorder, kind, &onset);
    if (capture == NULL) {
        hl_episode_store_count_dropped(&recorder->store->episode_store, kind);
        return NULL;
    }
    confirm(capture);
    capture->has_ended = true;
    capture->end = end;
    if (end - onset < HL_STRIP_LENGTH_MAX - HL_LEAD_IN - HL_LEAD_OUT) {
        capture->until = end + HL_LEAD_OUT;
    }
    if (capture->state == HL_CAPTURE_DROPPED) {
        capture->state = HL_CAPTURE_FREE;
    }
    return capture;
}

// A shape anomaly's onset is its most outlying beat, and its strip holds the whole window of beats.
static void note_anomaly(hl_recorder *recorder, const hl_event *event) {
    hl_capture *capture = end_capture(recorder, HL_KIND_ANOMALY, event->time, event->time);
    if (capture == NULL) {
        return;
    }
    const uint32_t first = event->shape_anomaly.start - BEAT_MARGIN;
    capture->from = hl_elapsed(first, capture->from) > 0 ? first : capture->from;
    capture->until = event->shape_anomaly.end + BEAT_MARGIN;

    const hl_ecg_buffer *ecg_buffer = recorder->ecg_buffer;
    if (hl_elapsed(hl_ecg_buffer_chunk(ecg_buffer, ecg_buffer->oldest)->time,
                   event->shape_anomaly.start) < 0) {
        hl_episode_store_count_dropped(&recorder->store->episode_store, HL_KIND_ANOMALY);
        capture->state = HL_CAPTURE_FREE;
    }
}

static void note_episode(hl_recorder *recorder, const hl_event *event) {
    hl_capture *capture =
        end_capture(recorder, event->episode.kind, event->time, event->episode.end);
    if (capture != NULL) {
        capture->heart_rate = event->episode.heart_rate;
    }
}

void hl_recorder_note(hl_recorder *recorder, const hl_event *event) {
    if (event->kind == HL_EVENT_BEAT) {
        hl_ecg_buffer_add_beat(recorder->ecg_buffer, event->time, event->beat.label);
    } else if (event->kind == HL_EVENT_ONSET) {
        find_ongoing(recorder, event->onset.kind, &event->time); // which fixes its uptime
    } else if (event->kind == HL_EVENT_EPISODE) {
        note_episode(recorder, event);
    } else if (event->kind == HL_EVENT_SHAPE_ANOMALY) {
        note_anomaly(recorder, event);
    }
}

void hl_recorder_press(hl_recorder *recorder) {
    const uint32_t now = recorder->ecg_buffer->now;
    for (size_t i = 0; i < HL_CAPTURES; i++) {
        const hl_capture *earlier = &recorder->captures[i];
        if (earlier->state == HL_CAPTURE_CERTAIN && earlier->kind == HL_KIND_BUTTON &&
            hl_elapsed(now, earlier->until) >= SHARED_LEAD_OUT_MIN) {
            return;
        }
    }
    hl_capture *capture = end_capture(recorder, HL_KIND_BUTTON, now, now);
    if (capture != NULL) {
        capture->from = now - HL_BUTTON_LEAD_IN;
        capture->until = now + HL_BUTTON_LEAD_OUT;
    }
}

static void refill_budgets(hl_recorder *recorder, int32_t passed) {
    const uint32_t share = hl_episode_store_free_share(&recorder->store->episode_store);
    const int32_t in_rhythm_log = passed * (int32_t)share / (int32_t)HL_WHOLE_SHARE;
    for (size_t kind = 0; kind < HL_KINDS; kind++) {
        const int32_t gain = kind == HL_KIND_ANOMALY ? passed : in_rhythm_log;
        recorder->budget[kind] = hl_min(recorder->budget[kind] + budgets_of(kind) * gain,
                                        budgets_of(kind) * HL_BUDGET_MAX);
    }
}

static void advance_time(hl_recorder *recorder) {
    const uint32_t now = recorder->ecg_buffer->now;
    const int32_t passed = hl_elapsed(recorder->reviewed_time, now);
    refill_budgets(recorder, passed);
    recorder->counts_wait = (uint32_t)hl_max((int32_t)recorder->counts_wait - passed, 0);
    recorder->uptime_ms = hl_recorder_uptime_at(recorder, now);
    recorder->time = recorder->reviewed_time = now;
}

// A bit for each kind that has a capture whose episode has not ended.
static uint32_t kinds_under_way(const hl_recorder *recorder) {
    uint32_t kinds = 0;
    for (size_t i = 0; i < HL_CAPTURES; i++) {
        const hl_capture *capture = &recorder->captures[i];
        if (capture->state != HL_CAPTURE_FREE && !capture->has_ended) {
            kinds |= 1U << capture->kind;
        }
    }
    return kinds;
}

// The ECG buffer overwrites data only when it opens a chunk, so one review per chunk is enough.
void hl_recorder_review(hl_recorder *recorder, const hl_monitor *monitor) {
    if (recorder->reviewed_chunk == recorder->ecg_buffer->newest && !recorder->has_new_episode) {
        return;
    }
    recorder->reviewed_chunk = recorder->ecg_buffer->newest;
    recorder->has_new_episode = false;
    advance_time(recorder);
    const uint32_t captured = kinds_under_way(recorder);
    for (hl_stored_kind kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        uint32_t start;
        const hl_onset onset = hl_monitor_onset(monitor, (hl_episode_kind)kind, &start);
        if (onset == HL_ONSET_NONE && !(captured & 1U << kind)) {
            continue;
        }
        hl_capture *capture = find_ongoing(recorder, kind, onset == HL_ONSET_NONE ? NULL : &start);
        hl_event so_far;
        if (capture != NULL && hl_monitor_ongoing(monitor, (hl_episode_kind)kind, &so_far)) {
            confirm(capture);
            capture->end = so_far.episode.end;
        }
    }
    hl_recorder_plan(recorder);
}

void hl_recorder_finish(hl_recorder *recorder) {
    hl_ecg_buffer_close_chunk(recorder->ecg_buffer);
    recorder->input_has_ended = true;
    recorder->counts_wait = 0;
    hl_recorder_plan(recorder);
}
