// Matches the wearer against the stored templates. Calls that can fail return a protocol status.
#ifndef HL_VERIFY_H
#define HL_VERIFY_H

#include "security/access.h"

// Whether an attempt against this user, or against all for an empty name, may begin.
hl_app_status hl_verify_check(const hl_device *device, const char name[HL_NAME_SIZE]);

// Counts the attempt, and adds it to the monitoring. One that `watches` follows an accepted wearer.
hl_app_status hl_verify_begin(hl_device *device, const char name[HL_NAME_SIZE], bool watches);

// An attempt that is still unsure decides on the beats so far.
void hl_verify_end(hl_device *device, hl_reply *reply);

// Reports the verdict of a job that has ended.
void hl_verify_collect(hl_device *device, hl_reply *reply);

// Follows the wearer for just as long as their match keeps the device unlocked. An enrolment
// interrupts that.
void hl_verify_update_watch(hl_device *device);

static inline void hl_verify_update_lock(hl_device *device) {
    hl_pipeline *pipeline = &device->pipeline;
    if (pipeline->has_new_verdict) {
        pipeline->has_new_verdict = false;
        device->job.has_ended = device->job.kind == HL_JOB_VERIFY;
        if (pipeline->verdict.outcome == HL_VERDICT_ACCEPTED) {
            hl_access_accept(device, pipeline->wearer);
        }
    }
    if (pipeline->has_lost_wearer) {
        pipeline->has_lost_wearer = false;
        hl_lock_close_if_matched(&device->lock, HL_LOCK_STATE_MISMATCH);
    }
}

#endif
