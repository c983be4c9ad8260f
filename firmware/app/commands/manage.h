// The commands that change the lock, the users, the settings and the clock.
#ifndef HL_MANAGE_H
#define HL_MANAGE_H

#include "commands/request.h"

// UNLOCK: unlocks with the recovery key.
hl_handler hl_unlock;

// LOCK: locks, and cancels any grant.
hl_handler hl_lock_now;

// GRANT: lets one new user enrol within five minutes, even if the device locks meanwhile.
hl_handler hl_grant;

// REMOVE: removes a user. Removing the last user erases the device.
hl_handler hl_remove_user;

// NEW_KEY: replaces the recovery key, and reports the new one.
hl_handler hl_new_key;

// CONFIGURE: stores new settings, and applies them to the running monitor.
hl_handler hl_configure;

// SET_CLOCK: sets the wall clock. A wearable also dates the episodes stored since its reset.
hl_handler hl_set_clock;

// ERASE: removes all users at once, and starts to destroy everything stored.
hl_handler hl_erase;

#endif
