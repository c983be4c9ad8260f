// Decides which parts of the ECG buffer become stored episodes, and copies them to flash. The
// stretch of ECG stored with an episode is its strip.
//
// Each kind of episode has a write budget that refills at a steady rate (a token bucket), which
// bounds flash wear however many episodes occur. An episode that is worse than all that are kept of
// its kind is stored whatever is left. docs/wearable.md has the calculation.
#ifndef HL_RECORDER_H
#define HL_RECORDER_H

#include "recording/ecg_buffer.h"
#include "storage/store.h"

// The most episodes that can be on their way to flash at once.
#define HL_CAPTURES HL_OPEN_STRIPS_MAX

// How far an episode has come on its way to flash.
typedef enum __attribute__((packed)) {
    HL_CAPTURE_FREE,      // the slot is unused
    HL_CAPTURE_SUSPECTED, // unconfirmed; only chunks about to be overwritten are written
    HL_CAPTURE_CERTAIN,   // confirmed; its strip is being written, or waits for a reason to be
    HL_CAPTURE_STORED,    // in flash, and waiting for its end, to store its length
    HL_CAPTURE_DROPPED,   // not stored; kept until its end so that it is counted only once
} hl_capture_state;

// An episode on its way to flash. Times are the ECG buffer's, in samples.
typedef struct {
    uint64_t uptime_ms;     // the uptime at the onset
    uint32_t onset;         // when the episode began
    uint32_t end;           // when it ended or, before `has_ended`, how far it has come
    uint32_t from;          // where the strip should start
    uint32_t until;         // where the strip should end
    uint32_t strip_start;   // where the written chunks start
    uint32_t strip_end;     // where they end so far
    uint32_t strip;         // the strip's key in the episode store; 0 before its first chunk
    uint32_t next_chunk;    // serial number, in the ECG buffer, of the next chunk to write
    uint32_t number;        // the episode's number, once stored
    uint16_t heart_rate;    // in 1/16 bpm; 0 before `has_ended`
    hl_capture_state state; // what happens to it next
    hl_stored_kind kind;    // which kind of episode
    uint8_t chunks;         // how many chunks are written
    bool has_ended;         // the monitor has reported its end
} hl_capture;

// The recorder's state. Times are the ECG buffer's, in samples.
typedef struct {
    hl_store *store;                  // where episodes go
    hl_ecg_buffer *ecg_buffer;        // where their signal comes from
    hl_capture captures[HL_CAPTURES]; // in no order
    int32_t budget[HL_KINDS];         // by kind; a byte written costs HL_SAMPLES_PER_BUDGET_BYTE

    uint32_t time;           // a reference time
    uint64_t uptime_ms;      // the uptime at that time
    uint64_t reset_clock_ms; // the wall clock at uptime 0, or 0 if it is not set

    uint32_t reviewed_time;  // when the captures were last reviewed
    uint32_t reviewed_chunk; // the newest chunk's serial number then
    uint32_t counts_wait;    // samples until the dropped counts may be saved again
    bool has_new_episode;    // an episode has ended since the last review
    bool has_work;           // hl_recorder_work() has something to do
    bool input_has_ended;    // no more samples will come
} hl_recorder;

// Starts with no captures and full budgets. `store` and `ecg_buffer` must outlive `recorder`.
void hl_recorder_begin(hl_recorder *recorder, hl_store *store, hl_ecg_buffer *ecg_buffer);

// Gives the uptime and the wall clock (0 if not set) at the ECG buffer's current time. Until the
// next call, both are extrapolated by counting samples.
void hl_recorder_set_time(hl_recorder *recorder, uint64_t uptime_ms, uint64_t clock_ms);

// The uptime at this time of the ECG buffer.
uint64_t hl_recorder_uptime_at(const hl_recorder *recorder, uint32_t time);

// The uptime that the strip of the episode with this kind and onset has, or would have.
uint64_t hl_recorder_onset_uptime(const hl_recorder *recorder, hl_stored_kind kind, uint32_t onset);

// Stores the ECG around a press of the button, at the ECG buffer's current time.
void hl_recorder_press(hl_recorder *recorder);

// Notes a beat, or an episode's onset or end. Call it for each of the monitor's events.
void hl_recorder_note(hl_recorder *recorder, const hl_event *event);

// Opens, confirms or abandons captures as the monitor's suspicions change, and refills the budgets.
// Call it after each block of samples.
void hl_recorder_review(hl_recorder *recorder, const hl_monitor *monitor);

// Tells the recorder that no more samples will come, so strips end where the ECG buffer does.
void hl_recorder_finish(hl_recorder *recorder);

// The rest is in recorder_write.c.

// Brings `has_work` up to date.
void hl_recorder_plan(hl_recorder *recorder);

// True if hl_recorder_work() must run before the ECG buffer takes another block.
bool hl_recorder_is_behind(const hl_recorder *recorder);

// Writes one record, or erases one page.
void hl_recorder_work(hl_recorder *recorder);

#endif
