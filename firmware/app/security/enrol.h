// Enrols a user. Calls that can fail return a protocol status.
#ifndef HL_ENROL_H
#define HL_ENROL_H

#include "device.h"

hl_app_status hl_enrol_check(const hl_device *device, const char name[HL_NAME_SIZE]);

void hl_enrol_begin(hl_device *device, const char name[HL_NAME_SIZE]);

// Call it after each block of samples.
void hl_enrol_review(hl_device *device);

// Makes do with the beats so far.
void hl_enrol_end(hl_device *device);

// Its work is to copy the signal from the ecg_buffer to the user_store.
bool hl_enrol_has_work(const hl_device *device);
bool hl_enrol_is_behind(const hl_device *device);
void hl_enrol_work(hl_device *device);

// Commits an enrolment that has ended. Only a host's request may call this, for the recovery key
// must not be made with nobody there to take it.
hl_app_status hl_enrol_collect(hl_device *device, hl_reply *reply);

#endif
