// A ring buffer in RAM with about the last minute of raw signal, packed, and its beats.
//
// An episode is recognised long after it began, and flash cannot be written during an erase. So
// everything that goes to flash, or live to the host, is taken from here.
#ifndef HL_ECG_BUFFER_H
#define HL_ECG_BUFFER_H

#include "heartlock.h"
#include "storage/signal_pack.h"

// The ring's capacity, in chunks of up to two seconds. A power of two.
#define HL_ECG_BUFFER_CHUNKS 32

// The ring. Chunks are addressed by serial numbers, which wrap. Times count samples.
typedef struct {
    hl_chunk chunks[HL_ECG_BUFFER_CHUNKS]; // indexed by serial number, modulo the capacity
    uint32_t oldest;                       // serial number of the oldest chunk still held
    uint32_t newest;                       // serial number of the chunk being filled
    uint32_t now;                          // the time of the next sample
    int32_t previous;                      // the last sample in the newest chunk, or 0
} hl_ecg_buffer;

// Wipes the buffer. The next sample has time `now`.
void hl_ecg_buffer_begin(hl_ecg_buffer *buffer, uint32_t now);

// Appends samples and marks up to and with an end mark, overwriting the oldest chunks. Returns how
// many it took. Sets `has_lead_off` if one of them is that mark.
size_t hl_ecg_buffer_add(hl_ecg_buffer *buffer, const int32_t *samples, size_t count,
                         bool *has_lead_off);

// Notes a beat in the chunk that holds its R peak. It is dropped if that chunk is gone or full.
void hl_ecg_buffer_add_beat(hl_ecg_buffer *buffer, uint32_t time, hl_beat_class label);

// Closes the newest chunk unless it is empty, so that the next sample begins a chunk.
void hl_ecg_buffer_close_chunk(hl_ecg_buffer *buffer);

// The chunk with this serial number, which must be from `oldest` to `newest`.
static inline const hl_chunk *hl_ecg_buffer_chunk(const hl_ecg_buffer *buffer, uint32_t serial) {
    return &buffer->chunks[serial % HL_ECG_BUFFER_CHUNKS];
}

// The serial number of the chunk that holds `time`, or else of the nearest chunk.
uint32_t hl_ecg_buffer_find(const hl_ecg_buffer *buffer, uint32_t time);

// True if the next block of samples could overwrite this chunk.
bool hl_ecg_buffer_is_about_to_drop(const hl_ecg_buffer *buffer, uint32_t serial);

#endif
