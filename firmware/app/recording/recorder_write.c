// Takes each capture to flash, a record at a time.
#include "recording/recorder.h"
#include "recording/recorder_limits.h"
#include "util/fixed_point.h"

// By then every beat in a chunk has been reported.
#define BEAT_DELAY (3 * HL_SAMPLE_RATE + HL_BLOCK)

// In order of urgency.
typedef enum {
    STEP_NONE,
    STEP_LENGTH,
    STEP_HEAD,
    STEP_DROP,
    STEP_CHUNK,
    STEP_LAST_CHANCE, // a chunk that the tape is about to lose
} step;

static uint32_t next_chunk(const hl_recorder *recorder, const hl_capture *capture) {
    return capture->strip != 0 ? capture->next_chunk : hl_tape_find(recorder->tape, capture->from);
}

static bool strip_is_complete(const hl_recorder *recorder, const hl_capture *capture) {
    const bool tape_has_ended =
        recorder->input_has_ended && capture->next_chunk == recorder->tape->newest;
    return capture->strip != 0 && (hl_elapsed(capture->until, capture->strip_end) >= 0 ||
                                   capture->chunks == HL_STRIP_CHUNKS_MAX || tape_has_ended);
}

static step step_of_strip(const hl_recorder *recorder, const hl_capture *capture) {
    const hl_tape *tape = recorder->tape;
    const bool is_certain = capture->state == HL_CAPTURE_CERTAIN;
    if (strip_is_complete(recorder, capture)) {
        return is_certain ? STEP_HEAD : STEP_NONE;
    }
    if (capture->strip == 0 && recorder->credit[capture->kind] <= 0) {
        return is_certain ? STEP_DROP : STEP_NONE;
    }
    const uint32_t serial = next_chunk(recorder, capture);
    if (hl_tape_is_about_to_drop(tape, serial)) {
        return STEP_LAST_CHANCE;
    }
    const hl_chunk *chunk = hl_tape_chunk(tape, serial);
    const bool has_its_beats = recorder->input_has_ended ||
                               hl_elapsed(chunk->time + chunk->length, tape->now) >= BEAT_DELAY;
    return is_certain && has_its_beats && serial != tape->newest ? STEP_CHUNK : STEP_NONE;
}

static step step_of(const hl_recorder *recorder, const hl_capture *capture) {
    switch (capture->state) {
    case HL_CAPTURE_SUSPECTED:
    case HL_CAPTURE_CERTAIN:
        return step_of_strip(recorder, capture);
    case HL_CAPTURE_STORED:
        return capture->has_ended ? STEP_LENGTH : STEP_NONE;
    default:
        return STEP_NONE;
    }
}

static step most_urgent(const hl_recorder *recorder, size_t *index) {
    step most = STEP_NONE;
    for (size_t i = 0; i < HL_CAPTURES; i++) {
        const step its = step_of(recorder, &recorder->captures[i]);
        if (its > most) {
            most = its;
            *index = i;
        }
    }
    return most;
}

static bool tally_is_due(const hl_recorder *recorder) {
    return recorder->tally_wait == 0 && hl_archive_owes_tally(&recorder->store->archive);
}

void hl_recorder_plan(hl_recorder *recorder) {
    size_t index;
    recorder->has_work = most_urgent(recorder, &index) != STEP_NONE || tally_is_due(recorder);
}

bool hl_recorder_is_behind(const hl_recorder *recorder) {
    size_t index;
    return recorder->has_work && most_urgent(recorder, &index) == STEP_LAST_CHANCE;
}

static void drop(hl_recorder *recorder, hl_capture *capture) {
    hl_archive_count_dropped(&recorder->store->archive, capture->kind);
    capture->state = capture->has_ended ? HL_CAPTURE_FREE : HL_CAPTURE_DROPPED;
}

// True if the record is in flash, and then its kind has paid for it.
static bool was_written(hl_recorder *recorder, hl_capture *capture, uint8_t status, size_t size) {
    if (status == HL_STATUS_OK) {
        recorder->credit[capture->kind] -= (int32_t)hl_record_footprint(size) * HL_BYTE_PRICE;
    } else if (status != HL_STATUS_BUSY && capture->state == HL_CAPTURE_CERTAIN) {
        drop(recorder, capture);
    } else if (status != HL_STATUS_BUSY) {
        capture->state = capture->has_ended ? HL_CAPTURE_FREE : HL_CAPTURE_DROPPED;
    }
    return status == HL_STATUS_OK;
}

// An onset that has left the tape gets a strip from the oldest signal that there is.
static void begin_strip(hl_recorder *recorder, hl_capture *capture) {
    capture->next_chunk = next_chunk(recorder, capture);
    capture->strip = hl_archive_new_strip(&recorder->store->archive, capture->kind);
    capture->strip_start = hl_tape_chunk(recorder->tape, capture->next_chunk)->time;
    capture->strip_end = capture->strip_start;
    if (hl_elapsed(capture->onset, capture->strip_start) > 0) {
        capture->until = capture->strip_start + (capture->until - capture->from);
    }
}

static void write_chunk(hl_recorder *recorder, hl_capture *capture) {
    if (capture->strip == 0) {
        begin_strip(recorder, capture);
    }
    const hl_chunk *chunk = hl_tape_chunk(recorder->tape, capture->next_chunk);
    const uint8_t status = hl_archive_add_chunk(&recorder->store->archive, capture->kind,
                                                capture->strip, capture->chunks, chunk);
    if (was_written(recorder, capture, status, HL_CHUNK_PREFIX_SIZE + chunk->size)) {
        capture->chunks++;
        capture->next_chunk++;
        capture->strip_end = chunk->time + chunk->length;
    }
}

static void write_head(hl_recorder *recorder, hl_capture *capture) {
    const uint64_t origin = recorder->reset_clock_ms;
    hl_head head = {
        .strip_start = capture->strip_start,
        .chunks = capture->chunks,
        .flags = hl_store_flags(recorder->store),
        .episode = {.clock_ms = origin == 0 ? 0 : origin + capture->uptime_ms,
                    .uptime_ms = capture->uptime_ms,
                    .length =
                        capture->has_ended ? capture->end - capture->onset : HL_LENGTH_UNKNOWN,
                    .lead_in = hl_elapsed(capture->strip_start, capture->onset),
                    .strip_length = capture->strip_end - capture->strip_start},
    };
    const uint8_t status =
        hl_archive_add_head(&recorder->store->archive, capture->kind, capture->strip, &head);
    if (was_written(recorder, capture, status, sizeof head)) {
        capture->number = head.episode.number;
        capture->state = capture->has_ended ? HL_CAPTURE_FREE : HL_CAPTURE_STORED;
    }
}

static void write_length(hl_recorder *recorder, hl_capture *capture) {
    const uint32_t length = capture->end - capture->onset;
    const uint8_t status =
        hl_archive_add_length(&recorder->store->archive, capture->kind, capture->number, length);
    if (was_written(recorder, capture, status, sizeof length)) {
        capture->state = HL_CAPTURE_FREE;
    }
}

void hl_recorder_work(hl_recorder *recorder) {
    size_t index = 0;
    const step next = most_urgent(recorder, &index);
    hl_capture *capture = &recorder->captures[index];
    switch (next) {
    case STEP_LAST_CHANCE:
    case STEP_CHUNK:
        write_chunk(recorder, capture);
        break;
    case STEP_DROP:
        drop(recorder, capture);
        break;
    case STEP_HEAD:
        write_head(recorder, capture);
        break;
    case STEP_LENGTH:
        write_length(recorder, capture);
        break;
    case STEP_NONE:
        if (tally_is_due(recorder) &&
            hl_archive_save_tally(&recorder->store->archive) != HL_STATUS_BUSY) {
            recorder->tally_wait = recorder->input_has_ended ? 0 : HL_TALLY_INTERVAL;
        }
        break;
    }
    hl_recorder_plan(recorder);
}
