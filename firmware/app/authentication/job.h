// Ends an enrolment or a verification. Bench and wearable builds share this.
#ifndef HL_JOB_H
#define HL_JOB_H

#include "authentication/enrol.h"
#include "authentication/verify.h"

// Ends the job with the beats so far. `reply` may be null.
static inline void hl_job_end(hl_device *device, hl_reply *reply) {
    if (!HL_AUTHENTICATES) {
        device->job.has_ended = true;
    } else if (device->job.kind == HL_JOB_ENROL) {
        hl_enrol_end(device);
    } else {
        hl_verify_end(device, reply);
    }
}

// Adds the result of a job that has ended to `reply`, and drops the job unless the status is
// HL_STATUS_BUSY.
static inline hl_app_status hl_job_collect(hl_device *device, hl_reply *reply) {
    if (!HL_AUTHENTICATES) {
        return HL_STATUS_NO_JOB;
    }
    if (device->job.kind == HL_JOB_ENROL) {
        return hl_enrol_collect(device, reply);
    }
    hl_verify_collect(device, reply);
    return HL_STATUS_OK;
}

#endif
