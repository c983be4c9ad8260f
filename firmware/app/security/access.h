// Who may use the device: attempts, the recovery key, and the state that results.
// Calls that can fail return a protocol status.
#ifndef HL_ACCESS_H
#define HL_ACCESS_H

#include "device.h"
#include "security/lock.h"

// The lock's state, after whatever the store has to say about it.
hl_lock_state hl_access_state(const hl_device *device);

bool hl_access_is_open(const hl_device *device);

// Starts the time-out again.
void hl_access_renew(hl_device *device);

// An attempt counts as failed, in flash, from before its first beat until it succeeds.
hl_app_status hl_access_count_attempt(hl_device *device);
void hl_access_accept(hl_device *device, const char name[HL_NAME_SIZE]);

hl_app_status hl_access_try_key(hl_device *device, const uint8_t key[HL_KEY_SIZE]);

// Stores a new key's hash in place of the old one's.
hl_app_status hl_access_make_key(hl_device *device, hl_msg_key *key);

#endif
