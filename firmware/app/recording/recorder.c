// Follows the monitor, and keeps a capture for each episode that it sees or suspects.
#include "recording/recorder.h"

#include "recording/recorder_limits.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

// Enough for the P wave of an anomaly's first beat, and the T wave of its last.
#define BEAT_MARGIN (HL_SAMPLE_RATE / 2)

void hl_recorder_begin(hl_recorder *recorder, hl_store *store, hl_tape *tape) {
    *recorder = (hl_recorder){.store = store,
                              .tape = tape,
                              .time = tape->now,
                              .reviewed_time = tape->now,
                              .reviewed_chunk = tape->newest};
    for (size_t kind = 0; kind < HL_KINDS; kind++) {
        recorder->credit[kind] = HL_CREDIT_MAX;
    }
}

void hl_recorder_set_time(hl_recorder *recorder, uint64_t uptime_ms, uint64_t clock_ms) {
    recorder->time = recorder->tape->now;
    recorder->uptime_ms = uptime_ms;
    recorder->reset_clock_ms = clock_ms == 0 ? 0 : clock_ms - uptime_ms;
}

static uint64_t uptime_at(const hl_recorder *recorder, uint32_t time) {
    const int64_t since = (int64_t)hl_elapsed(recorder->time, time) * HL_MILLISECONDS_PER_SAMPLE;
    const int64_t uptime = (int64_t)recorder->uptime_ms + since;
    return uptime < 0 ? 0 : (uint64_t)uptime;
}

// Null if all are in use.
static hl_capture *open_capture(hl_recorder *recorder, uint8_t kind, uint32_t onset) {
    for (hl_capture *it = recorder->captures; it < &recorder->captures[HL_CAPTURES]; it++) {
        if (it->state == HL_CAPTURE_FREE) {
            *it = (hl_capture){.state = HL_CAPTURE_SUSPECTED,
                               .kind = kind,
                               .uptime_ms = uptime_at(recorder, onset),
                               .onset = onset,
                               .from = onset - HL_LEAD_IN,
                               .until = onset - HL_LEAD_IN + HL_STRIP_LENGTH_MAX};
            return it;
        }
    }
    return NULL;
}

// The capture of the episode of this kind that is under way. Any with another onset is given up.
static hl_capture *find_ongoing(hl_recorder *recorder, uint8_t kind, const uint32_t *onset) {
    for (hl_capture *it = recorder->captures; it < &recorder->captures[HL_CAPTURES]; it++) {
        if (it->state == HL_CAPTURE_FREE || it->kind != kind || it->has_ended) {
            continue;
        }
        if (onset != NULL && it->onset == *onset) {
            return it;
        }
        it->state = HL_CAPTURE_FREE;
    }
    return onset == NULL ? NULL : open_capture(recorder, kind, *onset);
}

static void confirm(hl_capture *capture) {
    if (capture->state == HL_CAPTURE_SUSPECTED) {
        capture->state = HL_CAPTURE_CERTAIN;
    }
}

static hl_capture *end_capture(hl_recorder *recorder, uint8_t kind, uint32_t onset, uint32_t end) {
    recorder->has_news = true;
    hl_capture *capture = find_ongoing(recorder, kind, &onset);
    if (capture == NULL) {
        hl_archive_count_dropped(&recorder->store->archive, kind);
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

// Its onset is the oddest beat, and its strip holds the whole window of beats.
static void note_anomaly(hl_recorder *recorder, const hl_event *event) {
    hl_capture *capture = end_capture(recorder, HL_KIND_ANOMALY, event->time, event->time);
    if (capture == NULL) {
        return;
    }
    const uint32_t first = event->shape_anomaly.start - BEAT_MARGIN;
    capture->from = hl_elapsed(first, capture->from) > 0 ? first : capture->from;
    capture->until = event->shape_anomaly.end + BEAT_MARGIN;

    const hl_tape *tape = recorder->tape;
    if (hl_elapsed(hl_tape_chunk(tape, tape->oldest)->time, event->shape_anomaly.start) < 0) {
        hl_archive_count_dropped(&recorder->store->archive, HL_KIND_ANOMALY);
        capture->state = HL_CAPTURE_FREE;
    }
}

void hl_recorder_note(hl_recorder *recorder, const hl_event *event) {
    if (event->kind == HL_EVENT_BEAT) {
        hl_tape_add_beat(recorder->tape, event->time, event->beat.label);
    } else if (event->kind == HL_EVENT_EPISODE) {
        end_capture(recorder, event->episode.kind, event->time, event->episode.end);
    } else if (event->kind == HL_EVENT_SHAPE_ANOMALY) {
        note_anomaly(recorder, event);
    }
}

static void let_time_pass(hl_recorder *recorder) {
    const uint32_t now = recorder->tape->now;
    const int32_t passed = hl_elapsed(recorder->reviewed_time, now);
    for (size_t kind = 0; kind < HL_KINDS; kind++) {
        recorder->credit[kind] = hl_min(recorder->credit[kind] + passed, HL_CREDIT_MAX);
    }
    recorder->tally_wait = (uint32_t)hl_max((int32_t)recorder->tally_wait - passed, 0);
    recorder->uptime_ms = uptime_at(recorder, now);
    recorder->time = recorder->reviewed_time = now;
}

// Nothing can be lost before the tape begins another chunk, so once a chunk is often enough.
void hl_recorder_review(hl_recorder *recorder, const hl_monitor *monitor) {
    if (recorder->reviewed_chunk == recorder->tape->newest && !recorder->has_news) {
        return;
    }
    recorder->reviewed_chunk = recorder->tape->newest;
    recorder->has_news = false;
    let_time_pass(recorder);
    for (uint8_t kind = 0; kind < HL_KIND_ANOMALY; kind++) {
        uint32_t start;
        const hl_onset onset = hl_monitor_onset(monitor, (hl_episode_kind)kind, &start);
        hl_capture *capture = find_ongoing(recorder, kind, onset == HL_ONSET_NONE ? NULL : &start);
        if (capture != NULL && onset == HL_ONSET_CERTAIN) {
            confirm(capture);
        }
    }
    hl_recorder_plan(recorder);
}

void hl_recorder_finish(hl_recorder *recorder) {
    hl_tape_cut(recorder->tape);
    recorder->input_has_ended = true;
    recorder->tally_wait = 0;
    hl_recorder_plan(recorder);
}
