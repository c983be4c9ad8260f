#include "security/lock.h"

#include <string.h>

#define MS_PER_SECOND 1000U
#define MS_PER_MINUTE (60 * MS_PER_SECOND)

#define FREE_ATTEMPTS 5
#define FIRST_WAIT_MS (30 * MS_PER_SECOND)
#define WAIT_MAX_MS (24 * 60 * MS_PER_MINUTE)
#define GRANT_MS (5 * MS_PER_MINUTE)

void hl_lock_impose_wait(hl_lock *lock, uint8_t failed_attempts) {
    uint32_t wait = failed_attempts < FREE_ATTEMPTS ? 0 : FIRST_WAIT_MS;
    for (uint8_t attempt = FREE_ATTEMPTS; attempt < failed_attempts; attempt++) {
        wait = wait < WAIT_MAX_MS / 2 ? 2 * wait : WAIT_MAX_MS;
    }
    lock->wait_ms = wait;
}

void hl_lock_open(hl_lock *lock, hl_lock_state state, uint16_t seconds) {
    lock->state = state;
    lock->wait_ms = 0;
    memset(lock->name, 0, sizeof lock->name);
    hl_lock_renew(lock, seconds);
}

void hl_lock_renew(hl_lock *lock, uint16_t seconds) {
    if (hl_lock_state_is_open(lock->state)) {
        lock->open_ms = seconds * MS_PER_SECOND;
    }
}

void hl_lock_close(hl_lock *lock, hl_lock_state reason) {
    if (hl_lock_state_is_open(lock->state)) {
        lock->state = reason;
        lock->open_ms = 0;
        memset(lock->name, 0, sizeof lock->name);
    }
}

void hl_lock_close_if_matched(hl_lock *lock, hl_lock_state reason) {
    if (lock->state == HL_LOCK_STATE_MATCHED) {
        hl_lock_close(lock, reason);
    }
}

void hl_lock_grant(hl_lock *lock) {
    lock->grant_ms = GRANT_MS;
}

static uint32_t count_down(uint32_t left, uint32_t passed) {
    return left > passed ? left - passed : 0;
}

void hl_lock_advance_time(hl_lock *lock, uint32_t milliseconds) {
    lock->wait_ms = count_down(lock->wait_ms, milliseconds);
    lock->grant_ms = count_down(lock->grant_ms, milliseconds);
    lock->open_ms = count_down(lock->open_ms, milliseconds);
    if (lock->open_ms == 0) {
        hl_lock_close(lock, HL_LOCK_STATE_TIMED_OUT);
    }
}
