// The lock's state in RAM, and its timers. They count down, so that no clock can wrap under them.
// What the lock must remember through a reset is in the user_store; access.h joins the two.
#ifndef HL_LOCK_H
#define HL_LOCK_H

#include <stdbool.h>

#include "link/messages.h"

typedef hl_msg_lock hl_lock;

static inline bool hl_lock_state_is_open(hl_lock_state state) {
    return state >= HL_LOCK_STATE_NOBODY_ENROLLED;
}

// Starts the delay that this many failed attempts in a row have earned.
void hl_lock_impose_wait(hl_lock *lock, uint8_t failed_attempts);

void hl_lock_open(hl_lock *lock, hl_lock_state state, uint16_t seconds);

// Starts the time-out again, if it is open.
void hl_lock_renew(hl_lock *lock, uint16_t seconds);

// `reason` is one of the locked states. A lock that is shut keeps the reason that it has.
void hl_lock_close(hl_lock *lock, hl_lock_state reason);

// What the signal does has no bearing on the recovery key.
void hl_lock_close_if_matched(hl_lock *lock, hl_lock_state reason);

void hl_lock_grant(hl_lock *lock);

void hl_lock_advance_time(hl_lock *lock, uint32_t milliseconds);

#endif
