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

// A chunk lasts two seconds at most, and no heart beats faster than this.
#define HL_CHUNK_BEATS_MAX 12

// A piece of signal with its beats. Flash holds these same bytes, up to the last that is in use.
typedef struct __attribute__((may_alias)) {
    uint32_t time;   // of its first sample
    uint16_t length; // in sample periods; an end mark takes none
    uint16_t size;
    uint16_t beat_offsets[HL_CHUNK_BEATS_MAX];
    uint8_t beat_labels[HL_CHUNK_BEATS_MAX];
    uint32_t beat_count;
    uint8_t bytes[HL_CHUNK_SIZE];
} hl_chunk;

#define HL_CHUNK_PREFIX_SIZE offsetof(hl_chunk, bytes)

// Packs as many samples as fit, and returns how many. `previous` is the chunk's last, or 0.
size_t hl_chunk_add(hl_chunk *chunk, int32_t previous, const int32_t *samples, size_t count);

typedef struct {
    const uint8_t *bytes;
    size_t left;
    uint32_t previous;
} hl_chunk_reader;

bool hl_chunk_next(hl_chunk_reader *reader, int32_t *sample);

#endif
