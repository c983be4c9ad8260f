// The state that a wearable's sample loop (source.c) and its commands (jobs.c) share.
#ifndef HL_WEARABLE_STATE_H
#define HL_WEARABLE_STATE_H

#include "commands/source.h"

// A job is dropped if the host has not polled for this long.
#define HL_POLL_TIMEOUT_MS 10000U

// The state of the monitor and of the host's job. Times are the ECG buffer's, in samples.
typedef struct {
    bool is_monitoring; // the monitor has started since the reset
    uint64_t polled_ms; // the uptime at the host's last poll
    uint32_t job_start; // when the enrolment or verification began
    uint32_t live_time; // the next sample to send to the host
    hl_reply events;    // a live job's events since the last poll
} hl_wearable_state;

// The only instance, as there is only one sensor.
extern hl_wearable_state hl_wearable;

#endif
