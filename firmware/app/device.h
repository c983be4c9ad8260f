// The device's state, apart from its serial link. security/, authentication/ and scheduler.h
// operate on it.
#ifndef HL_DEVICE_H
#define HL_DEVICE_H

#include <stddef.h>

#include "models.h"
#include "pipeline.h"

// What the host has asked the device to do with the samples.
typedef enum {
    HL_JOB_NONE,    // nothing
    HL_JOB_MONITOR, // report beats, alarms and episodes
    HL_JOB_ENROL,   // enrol a user
    HL_JOB_VERIFY,  // match the wearer against the users
} hl_job_kind;

// The host's current job. There is at most one.
typedef struct {
    hl_job_kind kind;      // what it does
    bool has_ended;        // the job needs no more samples, and its result waits for the host
    hl_app_status failure; // why the job failed, or HL_STATUS_OK

    // The rest is for an enrolment.
    char name[HL_NAME_SIZE]; // the user's name, padded with zeros
    bool adds_visit;         // the user keeps their earlier visits
    bool is_granted;         // allowed by GRANT, so it may go on while the device is locked
    uint32_t enrolment;      // the key of the signal in the user store
    uint32_t first_chunk;    // serial number, in the ECG buffer, of the signal's first chunk
    uint32_t end_chunk;      // one past its last chunk; valid once `has_ended`
    uint8_t chunks_stored;   // how many chunks are in flash
} hl_job;

// A new recovery key that the host has been sent, and that is not in force yet.
typedef struct {
    bool is_open;                 // there is one
    uint8_t hash[HL_SHA256_SIZE]; // of the key
} hl_key_offer;

// All of the device's state.
typedef struct {
    hl_msg_lock lock;   // the lock's state and timers; see security/lock.h
    hl_msg_clock clock; // the wall clock and the uptime

    const hl_port *port;    // the hardware
    uint32_t port_ms;       // the port's clock at the last hl_device_advance_time()
    hl_models models;       // the networks in use
    hl_store store;         // everything in flash
    uint32_t undated_after; // number of the newest episode stored before this reset

    hl_ecg_buffer ecg_buffer; // the recent signal
    uint8_t block_filled;     // samples fed so far in the current block of HL_BLOCK
    uint32_t streamed_ms;     // in a bench build, `port_ms` when the host last sent samples
    hl_pipeline pipeline;     // the core's monitor and authenticator
    hl_recorder recorder;     // in use only while `pipeline.recorder` points to it
    hl_diary diary;           // likewise
    hl_job job;               // what the host has asked for
    hl_key_offer key_offer;   // dropped with the job
} hl_device;

// The host keeps `emu` and `native` powered between commands by writing a LOCK and a CLOCK message,
// back to back, over the start of this struct (standby.py).
_Static_assert(offsetof(hl_device, lock) == 0, "standby restores the lock at offset 0");
_Static_assert(offsetof(hl_device, clock) == sizeof(hl_msg_lock),
               "standby restores the clock directly after the lock");

// Restarts the monitor and empties the ECG buffer, at time 0.
hl_app_status hl_device_start_monitor(hl_device *device, const hl_settings *settings);

// Stores episodes and keeps the diary from now on, if the store can take them. `uptime_ms` is the
// uptime of the next sample.
void hl_device_start_recording(hl_device *device, uint64_t uptime_ms);

// Logs a press of the button and stores the ECG around it, if the device is recording.
void hl_device_press_button(hl_device *device);

// Abandons the current job, and any enrolment or verification that belongs to it. On a bench build
// no more samples will come, so the job's strips and diary are finished.
void hl_device_drop_job(hl_device *device);

#endif
