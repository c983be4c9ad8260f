// What the two halves of a wearable build share.
#ifndef HL_WEARABLE_STATE_H
#define HL_WEARABLE_STATE_H

#include "commands/source.h"

// A host that has not polled for this long has gone, and its job goes too.
#define HL_POLL_TIMEOUT_MS 10000U

typedef struct {
    bool is_monitoring;
    uint64_t polled_ms; // of uptime
    uint32_t job_start; // on the ecg_buffer, as is the next
    uint32_t live_time; // of the next sample for the host
    hl_reply events;    // since the last poll
} hl_wearable_state;

// There is one sensor, and so one of these.
extern hl_wearable_state hl_wearable;

#endif
