// Access control: joins the lock in RAM to the failed attempts and the recovery key in flash.
#ifndef HL_ACCESS_H
#define HL_ACCESS_H

#include "device.h"
#include "security/lock.h"

// The lock's effective state. The store overrides the state in RAM while it is being erased, is
// unreadable or has no users.
hl_lock_state hl_access_state(const hl_device *device);

// True if that state is an unlocked one.
bool hl_access_is_open(const hl_device *device);

// Restarts the idle time-out, if the device is unlocked.
void hl_access_renew(hl_device *device);

// Records a failed attempt in flash before the attempt begins, so that cutting the power cannot
// hide a failure. Locks the device, unless the recovery key unlocked it.
hl_app_status hl_access_count_attempt(hl_device *device);

// Unlocks for the user who matched, and clears the count of failed attempts.
void hl_access_accept(hl_device *device, const char name[HL_NAME_SIZE]);

// Unlocks, and clears the count of failed attempts, if `key` is the recovery key.
hl_app_status hl_access_try_key(hl_device *device, const uint8_t key[HL_KEY_SIZE]);

// Adds a random recovery key to `reply`, and returns HL_STATUS_BUSY. The next call stores its hash
// in place of the old one, and sets `flags`. So a host that is interrupted before it has shown the
// key changes nothing. Until the job is dropped, further calls store that same key.
hl_app_status hl_access_make_key(hl_device *device, hl_store_flags flags, hl_reply *reply);

#endif
