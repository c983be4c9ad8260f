// Lossless packing of samples and marks, at a little over one byte per sample.
//
// Each is stored as its difference from the one before, modulo 2^32, zigzag-coded as a varint:
// seven bits at a time, lowest first. A chunk starts from zero, so it can be read alone.
#ifndef HL_SIGNAL_PACK_H
#define HL_SIGNAL_PACK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The most bytes of packed samples in a chunk.
#define HL_CHUNK_SIZE 512

// The most beats in a chunk. A chunk lasts at most two seconds, so this allows over 300 bpm.
#define HL_CHUNK_BEATS_MAX 12

// A piece of signal with its beats. Flash holds these same bytes, up to the last one in use.
typedef struct __attribute__((may_alias)) {
    uint32_t time;                             // of the first sample, in samples
    uint16_t length;                           // in samples; an end mark does not count
    uint16_t size;                             // how many of `bytes` are in use
    uint16_t beat_offsets[HL_CHUNK_BEATS_MAX]; // each R peak, in samples after `time`
    uint8_t beat_labels[HL_CHUNK_BEATS_MAX];   // each beat's hl_beat_class
    uint32_t beat_count;                       // how many beats there are
    uint8_t bytes[HL_CHUNK_SIZE];              // the packed samples
} hl_chunk;

// Bytes in a chunk before its packed samples.
#define HL_CHUNK_PREFIX_SIZE offsetof(hl_chunk, bytes)

// Packs as many samples as fit, up to and with an end mark, and returns how many. `previous` is the
// chunk's last sample, or 0. Sets `has_lead_off` if one of them is that mark.
size_t hl_chunk_add(hl_chunk *chunk, int32_t previous, const int32_t *samples, size_t count,
                    bool *has_lead_off);

// A cursor in packed samples.
typedef struct {
    const uint8_t *bytes; // the next byte to read
    size_t left;          // bytes remaining
    uint32_t previous;    // the last sample read; 0 at the start
} hl_chunk_reader;

// Unpacks the next sample or mark. False at the end, or if the bytes are malformed.
bool hl_chunk_next(hl_chunk_reader *reader, int32_t *sample);

#endif
