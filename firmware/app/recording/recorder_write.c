// Writes each capture to flash, one record at a time.
#include "recording/recorder.h"
#include "recording/recorder_limits.h"
#include "util/fixed_point.h"

// Samples after a chunk's end by which the monitor has reported all of its beats.
#define BEAT_DELAY (3 * HL_SAMPLE_RATE + HL_BLOCK)

// A chunk is written this many chunks before it has to be, so that the samples need not wait while
// the store copies kept strips forward.
#define SLACK_CHUNKS 4

// What a capture needs next, from the least urgent to the most.
typedef enum {
    STEP_NONE,
    STEP_LENGTH,
    STEP_METADATA,
    STEP_DROP,
    STEP_CHUNK,
    STEP_URGENT_CHUNK, // a chunk that the ECG buffer is about to overwrite
} step;

static bool is_soon_dropped(const hl_ecg_buffer *ecg_buffer, uint32_t serial) {
    return ecg_buffer->newest - serial >= SLACK_CHUNKS &&
           hl_ecg_buffer_is_about_to_drop(ecg_buffer, serial - SLACK_CHUNKS);
}

// If the onset has already left the ECG buffer, the strip starts near the oldest signal there.
static uint32_t next_chunk(const hl_recorder *recorder, const hl_capture *capture) {
    const hl_ecg_buffer *ecg_buffer = recorder->ecg_buffer;
    if (capture->strip != 0) {
        return capture->next_chunk;
    }
    const uint32_t first = hl_ecg_buffer_find(ecg_buffer, capture->from);
    const bool has_lost_onset =
        hl_elapsed(capture->onset, hl_ecg_buffer_chunk(ecg_buffer, first)->time) > 0;
    return has_lost_onset && is_soon_dropped(ecg_buffer, first) ? first + SLACK_CHUNKS : first;
}

static bool is_dangerous(hl_stored_kind kind) {
    return kind == HL_EPISODE_PAUSE || kind == HL_EPISODE_VENTRICULAR_RUN || kind == HL_EPISODE_VF;
}

static bool may_begin_strip(const hl_recorder *recorder, const hl_capture *capture) {
    const int32_t budget = recorder->budget[capture->kind];
    if (budget > 0 || capture->state != HL_CAPTURE_CERTAIN || capture->kind >= HL_EPISODE_KINDS) {
        return budget > 0;
    }
    // Such an episode may yet become the worst, and by then its onset would be gone.
    const bool may_borrow = is_dangerous(capture->kind) && budget > -HL_BUDGET_MAX &&
                            is_soon_dropped(recorder->ecg_buffer, next_chunk(recorder, capture));
    return may_borrow ||
           hl_kept_strips_are_milder(&recorder->store->episode_store.kept, capture->kind,
                                     capture->end - capture->onset, capture->heart_rate);
}

static bool strip_is_complete(const hl_recorder *recorder, const hl_capture *capture) {
    const bool is_at_end_of_input =
        recorder->input_has_ended && capture->next_chunk == recorder->ecg_buffer->newest;
    return capture->strip != 0 && (hl_elapsed(capture->until, capture->strip_end) >= 0 ||
                                   capture->chunks == HL_STRIP_CHUNKS_MAX || is_at_end_of_input);
}

static step step_of_strip(const hl_recorder *recorder, const hl_capture *capture) {
    const hl_ecg_buffer *ecg_buffer = recorder->ecg_buffer;
    const bool is_certain = capture->state == HL_CAPTURE_CERTAIN;
    if (strip_is_complete(recorder, capture)) {
        return is_certain ? STEP_METADATA : STEP_NONE;
    }
    if (capture->strip == 0 && !may_begin_strip(recorder, capture)) {
        const bool is_over = capture->has_ended || recorder->input_has_ended;
        return is_certain && is_over ? STEP_DROP : STEP_NONE;
    }
    const uint32_t serial = next_chunk(recorder, capture);
    if (hl_ecg_buffer_is_about_to_drop(ecg_buffer, serial)) {
        return STEP_URGENT_CHUNK;
    }
    if (is_soon_dropped(ecg_buffer, serial)) {
        return STEP_CHUNK;
    }
    const hl_chunk *chunk = hl_ecg_buffer_chunk(ecg_buffer, serial);
    const bool has_its_beats =
        recorder->input_has_ended ||
        hl_elapsed(chunk->time + chunk->length, ecg_buffer->now) >= BEAT_DELAY;
    return is_certain && has_its_beats && serial != ecg_buffer->newest ? STEP_CHUNK : STEP_NONE;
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
        const step candidate = step_of(recorder, &recorder->captures[i]);
        if (candidate > most) {
            most = candidate;
            *index = i;
        }
    }
    return most;
}

static bool counts_are_due(const hl_recorder *recorder) {
    return recorder->counts_wait == 0 &&
           hl_episode_store_has_unsaved_counts(&recorder->store->episode_store);
}

static void list_open_strips(const hl_recorder *recorder) {
    for (size_t i = 0; i < HL_CAPTURES; i++) {
        const hl_capture *capture = &recorder->captures[i];
        const bool is_open =
            capture->state == HL_CAPTURE_SUSPECTED || capture->state == HL_CAPTURE_CERTAIN;
        recorder->store->episode_store.open_strips[i] = is_open ? capture->strip : 0;
    }
}

void hl_recorder_plan(hl_recorder *recorder) {
    size_t index;
    list_open_strips(recorder);
    recorder->has_work = most_urgent(recorder, &index) != STEP_NONE || counts_are_due(recorder);
}

bool hl_recorder_is_behind(const hl_recorder *recorder) {
    size_t index;
    return recorder->has_work && most_urgent(recorder, &index) == STEP_URGENT_CHUNK;
}

static void drop(hl_recorder *recorder, hl_capture *capture) {
    hl_episode_store_count_dropped(&recorder->store->episode_store, capture->kind);
    capture->state = capture->has_ended ? HL_CAPTURE_FREE : HL_CAPTURE_DROPPED;
}

// Charges a successful write to the kind's budget and returns true. Abandons the capture if the
// write failed for good.
static bool handle_write_status(hl_recorder *recorder, hl_capture *capture, hl_app_status status,
                                size_t size) {
    if (status == HL_STATUS_OK) {
        const int32_t cost = (int32_t)hl_record_footprint(size) * HL_SAMPLES_PER_BUDGET_BYTE;
        int32_t *budget = &recorder->budget[capture->kind];
        *budget = hl_max(*budget - cost, -2 * HL_BUDGET_MAX);
    } else if (status != HL_STATUS_BUSY && capture->state == HL_CAPTURE_CERTAIN) {
        drop(recorder, capture);
    } else if (status != HL_STATUS_BUSY) {
        capture->state = capture->has_ended ? HL_CAPTURE_FREE : HL_CAPTURE_DROPPED;
    }
    return status == HL_STATUS_OK;
}

static void begin_strip(hl_recorder *recorder, hl_capture *capture) {
    capture->next_chunk = next_chunk(recorder, capture);
    capture->strip = hl_episode_store_new_strip(&recorder->store->episode_store, capture->kind);
    capture->strip_start = hl_ecg_buffer_chunk(recorder->ecg_buffer, capture->next_chunk)->time;
    capture->strip_end = capture->strip_start;
    if (hl_elapsed(capture->onset, capture->strip_start) > 0) {
        capture->until = capture->strip_start + (capture->until - capture->from);
    }
}

static void write_chunk(hl_recorder *recorder, hl_capture *capture) {
    if (capture->strip == 0) {
        begin_strip(recorder, capture);
    }
    const hl_chunk *chunk = hl_ecg_buffer_chunk(recorder->ecg_buffer, capture->next_chunk);
    const hl_app_status status = hl_episode_store_add_chunk(
        &recorder->store->episode_store, capture->kind, capture->strip, capture->chunks, chunk);
    if (handle_write_status(recorder, capture, status, HL_CHUNK_PREFIX_SIZE + chunk->size)) {
        capture->chunks++;
        capture->next_chunk++;
        capture->strip_end = chunk->time + chunk->length;
    }
}

static void write_metadata(hl_recorder *recorder, hl_capture *capture) {
    const uint64_t origin = recorder->reset_clock_ms;
    hl_episode_metadata metadata = {
        .strip_start = capture->strip_start,
        .chunks = capture->chunks,
        .flags = hl_store_current_flags(recorder->store),
        .episode = {.clock_ms = origin == 0 ? 0 : origin + capture->uptime_ms,
                    .uptime_ms = capture->uptime_ms,
                    .length =
                        capture->has_ended ? capture->end - capture->onset : HL_LENGTH_UNKNOWN,
                    .lead_in = hl_elapsed(capture->strip_start, capture->onset),
                    .strip_length = capture->strip_end - capture->strip_start,
                    .heart_rate = capture->heart_rate},
    };
    const hl_app_status status = hl_episode_store_add_metadata(
        &recorder->store->episode_store, capture->kind, capture->strip, &metadata);
    if (handle_write_status(recorder, capture, status, sizeof metadata)) {
        capture->number = metadata.episode.number;
        capture->state = capture->has_ended ? HL_CAPTURE_FREE : HL_CAPTURE_STORED;
    }
}

static void write_length(hl_recorder *recorder, hl_capture *capture) {
    const hl_episode_length length = {capture->end - capture->onset, capture->heart_rate,
                                      HL_ENDING_ENDED};
    const hl_app_status status =
        hl_episode_store_add_length(&recorder->store->episode_store, capture->number, &length);
    if (handle_write_status(recorder, capture, status, sizeof length)) {
        capture->state = HL_CAPTURE_FREE;
    }
}

void hl_recorder_work(hl_recorder *recorder) {
    size_t index = 0;
    const step next = most_urgent(recorder, &index);
    hl_capture *capture = &recorder->captures[index];
    switch (next) {
    case STEP_URGENT_CHUNK:
    case STEP_CHUNK:
        write_chunk(recorder, capture);
        break;
    case STEP_DROP:
        drop(recorder, capture);
        break;
    case STEP_METADATA:
        write_metadata(recorder, capture);
        break;
    case STEP_LENGTH:
        write_length(recorder, capture);
        break;
    case STEP_NONE:
        if (counts_are_due(recorder) &&
            hl_episode_store_save_counts(&recorder->store->episode_store) != HL_STATUS_BUSY) {
            recorder->counts_wait = recorder->input_has_ended ? 0 : HL_COUNTS_SAVE_INTERVAL;
        }
        break;
    }
    hl_recorder_plan(recorder);
}
