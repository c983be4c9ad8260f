#include "recording/ecg_buffer.h"

#include <string.h>

#include "util/fixed_point.h"

_Static_assert((HL_ECG_BUFFER_CHUNKS & (HL_ECG_BUFFER_CHUNKS - 1)) == 0,
               "the capacity must divide 2^32, where serial numbers wrap");

// The most chunks that one block of samples can open: one by filling up, and one closed early.
#define CHUNKS_PER_BLOCK_MAX 2

static hl_chunk *chunk_to_fill(hl_ecg_buffer *buffer) {
    return &buffer->chunks[buffer->newest % HL_ECG_BUFFER_CHUNKS];
}

static void open_chunk(hl_ecg_buffer *buffer) {
    hl_chunk *chunk = chunk_to_fill(buffer);
    memset(chunk, 0, HL_CHUNK_PREFIX_SIZE);
    chunk->time = buffer->now;
    buffer->previous = 0;
}

void hl_ecg_buffer_begin(hl_ecg_buffer *buffer, uint32_t now) {
    memset(buffer->chunks, 0, sizeof buffer->chunks);
    buffer->oldest = buffer->newest;
    buffer->now = now;
    open_chunk(buffer);
}

void hl_ecg_buffer_close_chunk(hl_ecg_buffer *buffer) {
    if (chunk_to_fill(buffer)->size > 0) {
        buffer->newest++;
        buffer->oldest += buffer->newest - buffer->oldest == HL_ECG_BUFFER_CHUNKS;
        open_chunk(buffer);
    }
}

size_t hl_ecg_buffer_add(hl_ecg_buffer *buffer, const int32_t *samples, size_t count,
                         bool *has_lead_off) {
    size_t done = 0;
    for (bool has_ended = false; done < count && !has_ended;) {
        hl_chunk *chunk = chunk_to_fill(buffer);
        const size_t taken =
            hl_chunk_add(chunk, buffer->previous, &samples[done], count - done, has_lead_off);
        if (taken == 0) {
            hl_ecg_buffer_close_chunk(buffer);
            continue;
        }
        done += taken;
        buffer->previous = samples[done - 1];
        has_ended = buffer->previous == HL_SAMPLE_END;
        buffer->now += (uint32_t)taken - has_ended;
        chunk->length = (uint16_t)(buffer->now - chunk->time);
    }
    return done;
}

uint32_t hl_ecg_buffer_find(const hl_ecg_buffer *buffer, uint32_t time) {
    uint32_t serial = buffer->newest;
    while (serial != buffer->oldest &&
           hl_elapsed(hl_ecg_buffer_chunk(buffer, serial)->time, time) < 0) {
        serial--;
    }
    return serial;
}

void hl_ecg_buffer_add_beat(hl_ecg_buffer *buffer, uint32_t time, hl_beat_class label) {
    hl_chunk *chunk = &buffer->chunks[hl_ecg_buffer_find(buffer, time) % HL_ECG_BUFFER_CHUNKS];
    const uint32_t offset = time - chunk->time;
    if (offset < chunk->length && chunk->beat_count < HL_CHUNK_BEATS_MAX) {
        chunk->beat_offsets[chunk->beat_count] = (uint16_t)offset;
        chunk->beat_labels[chunk->beat_count++] = (uint8_t)label;
    }
}

bool hl_ecg_buffer_is_about_to_drop(const hl_ecg_buffer *buffer, uint32_t serial) {
    return buffer->newest - serial >= HL_ECG_BUFFER_CHUNKS - CHUNKS_PER_BLOCK_MAX;
}
