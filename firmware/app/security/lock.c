#include "security/lock.h"

#include <string.h>

#define SECOND 1000U
#define MINUTE (60 * SECOND)

#define FREE_ATTEMPTS 5
#define FIRST_WAIT (30 * SECOND)
#define WAIT_MAX (24 * 60 * MINUTE)
#define GRANT (5 * MINUTE)

void hl_lock_impose_wait(hl_lock *lock, uint8_t failed_attempts) {
    uint32_t wait = failed_attempts < FREE_ATTEMPTS ? 0 : FIRST_WAIT;
    for (uint8_t attempt = FREE_ATTEMPTS; attempt < failed_attempts; attempt++) {
        wait = wait < WAIT_MAX / 2 ? 2 * wait : WAIT_MAX;
    }
    lock->wait_ms = wait;
}

void hl_lock_open(hl_lock *lock, uint8_t state, uint16_t seconds) {
    lock->state = state;
    lock->wait_ms = 0;
    memset(lock->name, 0, sizeof lock->name);
    hl_lock_renew(lock, seconds);
}

void hl_lock_renew(hl_lock *lock, uint16_t seconds) {
    if (hl_lock_state_is_open(lock->state)) {
        lock->open_ms = seconds * SECOND;
    }
}

void hl_lock_close(hl_lock *lock, uint8_t reason) {
    if (hl_lock_state_is_open(lock->state)) {
        lock->state = reason;
        lock->open_ms = 0;
        memset(lock->name, 0, sizeof lock->name);
    }
}

void hl_lock_close_if_matched(hl_lock *lock, uint8_t reason) {
    if (lock->state == HL_LOCK_STATE_MATCHED) {
        hl_lock_close(lock, reason);
    }
}

void hl_lock_grant(hl_lock *lock) {
    lock->grant_ms = GRANT;
}

static uint32_t less(uint32_t left, uint32_t passed) {
    return left > passed ? left - passed : 0;
}

void hl_lock_pass_time(hl_lock *lock, uint32_t milliseconds) {
    lock->wait_ms = less(lock->wait_ms, milliseconds);
    lock->grant_ms = less(lock->grant_ms, milliseconds);
    lock->open_ms = less(lock->open_ms, milliseconds);
    if (lock->open_ms == 0) {
        hl_lock_close(lock, HL_LOCK_STATE_TIMED_OUT);
    }
}
