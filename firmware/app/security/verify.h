// Matches the wearer against the stored templates. Calls that can fail return a protocol status.
#ifndef HL_VERIFY_H
#define HL_VERIFY_H

#include "device.h"

// Whether an attempt against this user, or against all for an empty name, may begin.
uint8_t hl_verify_check(const hl_device *device, const char name[HL_NAME_SIZE]);

// Counts the attempt, and adds it to the monitoring. One that `watches` follows an accepted wearer.
uint8_t hl_verify_begin(hl_device *device, const char name[HL_NAME_SIZE], bool watches);

// An attempt that is still unsure decides on the beats so far.
void hl_verify_end(hl_device *device, hl_reply *reply);

// Reports the verdict of a job that has ended.
void hl_verify_collect(hl_device *device, hl_reply *reply);

// Follows the wearer for just as long as their match keeps the device unlocked. An enrolment
// interrupts that.
void hl_verify_update_watch(hl_device *device);

#endif
