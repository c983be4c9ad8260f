// The last minute or so of the signal as it came, with its beats, in RAM.
//
// An episode is recognised long after it began, and flash cannot be written while it is being
// erased. So whatever goes to flash, or live to the host, is taken from here.
#ifndef HL_ECG_BUFFER_H
#define HL_ECG_BUFFER_H

#include "heartlock.h"
#include "storage/signal_pack.h"

#define HL_ECG_BUFFER_CHUNKS 32

// Chunks have serial numbers, which wrap. The newest is still being filled.
typedef struct {
    hl_chunk chunks[HL_ECG_BUFFER_CHUNKS];
    uint32_t oldest, newest;
    uint32_t now; // the time of the next sample
    int32_t previous;
} hl_ecg_buffer;

// Forgets everything.
void hl_ecg_buffer_begin(hl_ecg_buffer *buffer, uint32_t now);

// Only the last of the samples may be an end mark.
void hl_ecg_buffer_add(hl_ecg_buffer *buffer, const int32_t *samples, size_t count);

void hl_ecg_buffer_add_beat(hl_ecg_buffer *buffer, uint32_t time, hl_beat_class label);

// Makes the next sample begin a chunk.
void hl_ecg_buffer_close_chunk(hl_ecg_buffer *buffer);

static inline const hl_chunk *hl_ecg_buffer_chunk(const hl_ecg_buffer *buffer, uint32_t serial) {
    return &buffer->chunks[serial % HL_ECG_BUFFER_CHUNKS];
}

// The chunk that holds this time, or else the nearest.
uint32_t hl_ecg_buffer_find(const hl_ecg_buffer *buffer, uint32_t time);

// True if the chunk must be used before more than a block of samples is added.
bool hl_ecg_buffer_is_about_to_drop(const hl_ecg_buffer *buffer, uint32_t serial);

#endif
