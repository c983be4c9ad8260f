#include "recording/tape.h"

#include <string.h>

#include "heartlock.h"
#include "util/fixed_point.h"

_Static_assert((HL_TAPE_CHUNKS & (HL_TAPE_CHUNKS - 1)) == 0, "serial numbers wrap in step with it");

// A block fills one chunk at most, and a cut may come with it.
#define CHUNKS_A_BLOCK_MAX 2

static hl_chunk *chunk_to_fill(hl_tape *tape) {
    return &tape->chunks[tape->newest % HL_TAPE_CHUNKS];
}

static void open_chunk(hl_tape *tape) {
    hl_chunk *chunk = chunk_to_fill(tape);
    memset(chunk, 0, HL_CHUNK_PREFIX_SIZE);
    chunk->time = tape->now;
    tape->previous = 0;
}

void hl_tape_begin(hl_tape *tape, uint32_t now) {
    memset(tape->chunks, 0, sizeof tape->chunks);
    tape->oldest = tape->newest;
    tape->now = now;
    open_chunk(tape);
}

void hl_tape_cut(hl_tape *tape) {
    if (chunk_to_fill(tape)->size > 0) {
        tape->newest++;
        tape->oldest += tape->newest - tape->oldest == HL_TAPE_CHUNKS;
        open_chunk(tape);
    }
}

void hl_tape_add(hl_tape *tape, const int32_t *samples, size_t count) {
    while (count > 0) {
        hl_chunk *chunk = chunk_to_fill(tape);
        const size_t taken = hl_chunk_add(chunk, tape->previous, samples, count);
        if (taken == 0) {
            hl_tape_cut(tape);
            continue;
        }
        tape->previous = samples[taken - 1];
        tape->now += (uint32_t)taken - (tape->previous == HL_SAMPLE_END);
        chunk->length = (uint16_t)(tape->now - chunk->time);
        samples += taken;
        count -= taken;
    }
}

uint32_t hl_tape_find(const hl_tape *tape, uint32_t time) {
    uint32_t serial = tape->newest;
    while (serial != tape->oldest && hl_elapsed(hl_tape_chunk(tape, serial)->time, time) < 0) {
        serial--;
    }
    return serial;
}

void hl_tape_add_beat(hl_tape *tape, uint32_t time, uint8_t label) {
    hl_chunk *chunk = &tape->chunks[hl_tape_find(tape, time) % HL_TAPE_CHUNKS];
    const uint32_t offset = time - chunk->time;
    if (offset < chunk->length && chunk->beat_count < HL_CHUNK_BEATS_MAX) {
        chunk->beat_offsets[chunk->beat_count] = (uint16_t)offset;
        chunk->beat_labels[chunk->beat_count++] = label;
    }
}

bool hl_tape_is_about_to_drop(const hl_tape *tape, uint32_t serial) {
    return tape->newest - serial >= HL_TAPE_CHUNKS - CHUNKS_A_BLOCK_MAX;
}
