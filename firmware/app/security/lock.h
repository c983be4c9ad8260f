// The lock's state and timers, in RAM. The timers count down, so a clock that wraps cannot affect
// them. What must survive a reset is in the user store; access.h joins the two.
#ifndef HL_LOCK_H
#define HL_LOCK_H

#include <stdbool.h>

#include "link/messages.h"

// The lock has the layout of its message. `failed_attempts` is filled in only for the host.
typedef hl_msg_lock hl_lock;

// True for the unlocked states.
static inline bool hl_lock_state_is_open(hl_lock_state state) {
    return state >= HL_LOCK_STATE_NOBODY_ENROLLED;
}

// Starts the delay before the next attempt: none below 5 failures in a row, then 30 s, doubling
// with each further failure up to a day.
void hl_lock_impose_wait(hl_lock *lock, uint8_t failed_attempts);

// Enters an unlocked `state` for `seconds`, and cancels the delay.
void hl_lock_open(hl_lock *lock, hl_lock_state state, uint16_t seconds);

// Restarts the idle time-out at `seconds`, if unlocked.
void hl_lock_renew(hl_lock *lock, uint16_t seconds);

// Locks, with one of the locked states as the reason. If already locked, the first reason stays.
void hl_lock_close(hl_lock *lock, hl_lock_state reason);

// Locks only if an ECG match unlocked. An unlock by key survives lead-off and mismatching beats.
void hl_lock_close_if_matched(hl_lock *lock, hl_lock_state reason);

// Starts the five minutes in which one new user may enrol.
void hl_lock_grant(hl_lock *lock);

// Counts the timers down, and locks when the idle time-out ends.
void hl_lock_advance_time(hl_lock *lock, uint32_t milliseconds);

#endif
