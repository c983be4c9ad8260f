// Lossless packing of samples and marks, at a little over one byte a sample.
//
// Each is the difference from the one before, modulo 2^32, zigzag-coded and written seven bits at
// a time, lowest first. A chunk starts from zero, so it can be read alone.
#ifndef HL_SIGNAL_PACK_H
#define HL_SIGNAL_PACK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HL_CHUNK_SIZE 512

// All zeros is an empty chunk.
typedef struct {
    uint8_t bytes[HL_CHUNK_SIZE];
    size_t size;
    uint32_t previous;
} hl_chunk;

bool hl_chunk_is_full(const hl_chunk *chunk);

// The chunk must not be full.
void hl_chunk_add(hl_chunk *chunk, int32_t sample);

typedef struct {
    const uint8_t *bytes;
    size_t left;
    uint32_t previous;
} hl_chunk_reader;

bool hl_chunk_next(hl_chunk_reader *reader, int32_t *sample);

#endif
