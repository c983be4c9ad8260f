// The verification job: matches the wearer against the stored templates.
#ifndef HL_VERIFY_H
#define HL_VERIFY_H

#include "security/access.h"

// HL_STATUS_OK if an attempt against this user, or against all users for an empty name, may begin.
hl_app_status hl_verify_check(const hl_device *device, const char name[HL_NAME_SIZE]);

// Counts the attempt, and starts it on the running monitor. With `watches`, an accepted wearer is
// then checked continuously.
hl_app_status hl_verify_begin(hl_device *device, const char name[HL_NAME_SIZE], bool watches);

// Ends the attempt. If still undecided, it decides on the beats so far. `reply` may be null.
void hl_verify_end(hl_device *device, hl_reply *reply);

// Adds the verdict of an attempt that has ended to `reply`, and drops the job.
void hl_verify_collect(hl_device *device, hl_reply *reply);

// Runs continuous authentication exactly while an ECG match keeps the device unlocked. An enrolment
// suspends it, and this resumes it afterwards.
void hl_verify_update_watch(hl_device *device);

// Unlocks after an acceptance, and locks when the wearer stops matching. Inline, because it runs
// after every block of samples.
static inline void hl_verify_update_lock(hl_device *device) {
    hl_pipeline *pipeline = &device->pipeline;
    if (HL_AUTHENTICATES && pipeline->has_new_verdict) {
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
