// Decides which parts of the ecg_buffer become stored episodes, and copies them to flash.
//
// Each kind of episode earns its bytes of flash at a steady rate, which bounds the wear however
// ill the wearer is. docs/wearable.md has the sums.
#ifndef HL_RECORDER_H
#define HL_RECORDER_H

#include "recording/ecg_buffer.h"
#include "storage/store.h"

#define HL_CAPTURES 12

typedef enum __attribute__((packed)) {
    HL_CAPTURE_FREE,
    HL_CAPTURE_SUSPECTED, // written only as far as the ecg_buffer would otherwise lose it
    HL_CAPTURE_CERTAIN,
    HL_CAPTURE_STORED,  // and waits for the episode's end
    HL_CAPTURE_DROPPED, // likewise, so that it is counted once
} hl_capture_state;

// An episode on its way to flash. Times count samples.
typedef struct {
    uint64_t uptime_ms; // at the onset
    uint32_t onset, end;
    uint32_t from, until; // what the strip should cover
    uint32_t strip_start, strip_end;
    uint32_t strip;      // what the episode_store files it under; 0 before its first chunk
    uint32_t next_chunk; // on the ecg_buffer
    uint32_t number;
    hl_capture_state state;
    hl_stored_kind kind;
    uint8_t chunks;
    bool has_ended;
} hl_capture;

typedef struct {
    hl_store *store;
    hl_ecg_buffer *ecg_buffer;
    hl_capture captures[HL_CAPTURES];
    int32_t budget[HL_KINDS]; // in sample periods

    uint32_t time; // on the ecg_buffer, at which the next two held
    uint64_t uptime_ms;
    uint64_t reset_clock_ms; // the clock at an uptime of 0; 0 if it is not set

    uint32_t reviewed_time, reviewed_chunk;
    uint32_t counts_wait; // sample periods
    bool has_new_episode, has_work, input_has_ended;
} hl_recorder;

// Both must outlive `recorder`.
void hl_recorder_begin(hl_recorder *recorder, hl_store *store, hl_ecg_buffer *ecg_buffer);

// Says what the time is at the end of the ecg_buffer. Until the next call, samples keep the time.
void hl_recorder_set_time(hl_recorder *recorder, uint64_t uptime_ms, uint64_t clock_ms);

// Call it for each of the monitor's events.
void hl_recorder_note(hl_recorder *recorder, const hl_event *event);

// Call it after each block of samples.
void hl_recorder_review(hl_recorder *recorder, const hl_monitor *monitor);

// No more samples will come, so strips end where the ecg_buffer does.
void hl_recorder_finish(hl_recorder *recorder);

// recorder_write.c

// Brings `has_work` up to date.
void hl_recorder_plan(hl_recorder *recorder);

// True if it must work before the ecg_buffer takes another block.
bool hl_recorder_is_behind(const hl_recorder *recorder);

// Writes one record, or erases one page.
void hl_recorder_work(hl_recorder *recorder);

#endif
