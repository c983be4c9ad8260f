// Everything that the device knows, apart from its link, and the way that samples take through it.
#ifndef HL_DEVICE_H
#define HL_DEVICE_H

#include "models.h"
#include "pipeline.h"
#include "security/lock.h"

typedef enum {
    HL_JOB_NONE,
    HL_JOB_MONITOR,
    HL_JOB_ENROL,
    HL_JOB_VERIFY,
} hl_job_kind;

// What the host has asked to be done with the samples.
typedef struct {
    hl_job_kind kind;
    bool has_ended;  // it needs no more samples, and its result waits for the host
    uint8_t failure; // a protocol status

    char name[HL_NAME_SIZE];
    bool is_granted;
    uint32_t enrolment;
    uint32_t first_chunk, end_chunk; // on the ecg_buffer
    uint8_t chunks_stored;
} hl_job;

typedef struct {
    // These two come first, in the protocol's layout. That is how `emu` and `native` find them, to
    // stay powered from one command to the next.
    hl_lock lock;
    hl_msg_clock clock;

    const hl_port *port;
    uint32_t port_ms; // when time was last let pass
    hl_models models;
    hl_store store;
    uint32_t undated_after; // the newest episode from before this reset

    hl_ecg_buffer ecg_buffer;
    uint8_t block_filled;
    hl_pipeline pipeline;
    hl_recorder recorder;
    hl_job job;
} hl_device;

// `device` must be all zeros, and `port` must outlive it.
void hl_device_init(hl_device *device, const hl_port *port);

void hl_device_advance_time(hl_device *device);

// Starts the monitor afresh, at time 0. Returns a protocol status.
uint8_t hl_device_start_monitor(hl_device *device, const hl_settings *settings);

// From now on, episodes are stored if the store can take them. Their uptime counts on from this.
void hl_device_start_recording(hl_device *device, uint64_t uptime_ms);

// Takes samples up to the end of a block or an end mark, and returns how many. Whatever is stored
// is decided at those places, so it is the same in any chunking. `reply` may be null.
size_t hl_device_feed(hl_device *device, const int32_t *samples, size_t count, hl_reply *reply);

// Acts on a verdict, or on the loss of the wearer.
void hl_verify_update_lock(hl_device *device);

void hl_device_drop_job(hl_device *device);

// Work is what is to be written or erased. A call does one record or one page of it.
bool hl_device_has_work(const hl_device *device);
void hl_device_work(hl_device *device);

// True if work must come before the next block of samples.
bool hl_device_is_behind(const hl_device *device);

#endif
