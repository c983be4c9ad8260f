// What a bench build and a wearable do alike when an enrolment or an attempt is over.
#ifndef HL_JOB_H
#define HL_JOB_H

#include "security/enrol.h"
#include "security/verify.h"

// No more samples will come. `reply` may be null.
static inline void hl_job_end(hl_device *device, hl_reply *reply) {
    if (device->job.kind == HL_JOB_ENROL) {
        hl_enrol_end(device);
    } else {
        hl_verify_end(device, reply);
    }
}

// Hands the host the result of a job that has ended. Returns a protocol status.
static inline hl_app_status hl_job_collect(hl_device *device, hl_reply *reply) {
    if (device->job.kind == HL_JOB_ENROL) {
        return hl_enrol_collect(device, reply);
    }
    hl_verify_collect(device, reply);
    return HL_STATUS_OK;
}

#endif
