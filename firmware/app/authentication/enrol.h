// The enrolment job: stores a new user's signal as it arrives, then commits their template.
#ifndef HL_ENROL_H
#define HL_ENROL_H

#include "device.h"

// HL_STATUS_OK if this user may enrol now, and otherwise the reason why not. With `adds`, the
// enrolment is a further visit of a user who exists.
hl_app_status hl_enrol_check(const hl_device *device, const char name[HL_NAME_SIZE], bool adds);

// Starts the job. hl_enrol_check() must have passed, and the monitor must be running.
void hl_enrol_begin(hl_device *device, const char name[HL_NAME_SIZE], bool adds);

// Ends the job once it has enough beats, has filled its flash quota or has lost access. Call it
// after each block of samples.
void hl_enrol_review(hl_device *device);

// Ends the job with the beats so far.
void hl_enrol_end(hl_device *device);

// True if a chunk of the signal waits to be copied from the ECG buffer to the user store.
bool hl_enrol_has_work(const hl_device *device);

// True if that chunk must be copied before the next block of samples.
bool hl_enrol_is_behind(const hl_device *device);

// Copies one chunk, or takes one step towards making room for it.
void hl_enrol_work(hl_device *device);

// Commits an enrolment that has ended, and adds its result to `reply`. Call it only for a host's
// request, because it may make the recovery key, which the host must be there to receive.
hl_app_status hl_enrol_collect(hl_device *device, hl_reply *reply);

#endif
