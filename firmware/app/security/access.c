#include "security/access.h"

#include <string.h>

#include "util/fixed_point.h"

hl_lock_state hl_access_state(const hl_device *device) {
    const hl_store *store = &device->store;
    if (hl_store_is_erasing(store)) {
        return HL_LOCK_STATE_ERASING;
    }
    if (!hl_store_is_protected(store)) {
        return HL_LOCK_STATE_NOBODY_ENROLLED;
    }
    // If the user records are corrupted but the state is not, the recovery key still unlocks.
    const bool can_be_unlocked = store->user_store.user_count > 0 ||
                                 store->user_store.state.flags & HL_STORE_KEY_ONLY ||
                                 device->lock.state == HL_LOCK_STATE_KEYED;
    if (hl_store_status(store) != HL_STATUS_OK || !can_be_unlocked) {
        return HL_LOCK_STATE_UNREADABLE;
    }
    return device->lock.state;
}

bool hl_access_is_open(const hl_device *device) {
    return hl_lock_state_is_open(hl_access_state(device));
}

static uint16_t open_seconds(const hl_device *device) {
    return device->store.user_store.state.settings.lock_after_s;
}

void hl_access_renew(hl_device *device) {
    hl_lock_renew(&device->lock, open_seconds(device));
}

hl_app_status hl_access_count_attempt(hl_device *device) {
    hl_user_store *user_store = &device->store.user_store;
    hl_user_store_state state = user_store->state;
    state.failed_attempts = hl_saturating_increment(state.failed_attempts, UINT8_MAX);
    hl_app_status status =
        hl_user_store_reserve(user_store); // so that a success can be written at once
    if (status == HL_STATUS_OK) {
        status = hl_user_store_save(user_store, &state);
    }
    if (status == HL_STATUS_OK) {
        hl_lock_impose_wait(&device->lock, state.failed_attempts);
    }
    if (status == HL_STATUS_OK && device->lock.state != HL_LOCK_STATE_KEYED) {
        hl_lock_close(&device->lock, HL_LOCK_STATE_ATTEMPTED);
        device->lock.state = HL_LOCK_STATE_ATTEMPTED;
    }
    return status;
}

static hl_app_status clear_failed_attempts(hl_user_store *user_store) {
    hl_user_store_state state = user_store->state;
    state.failed_attempts = 0;
    return user_store->state.failed_attempts == 0 ? HL_STATUS_OK
                                                  : hl_user_store_save(user_store, &state);
}

void hl_access_accept(hl_device *device, const char name[HL_NAME_SIZE]) {
    hl_lock *lock = &device->lock;
    const bool is_keyed = lock->state == HL_LOCK_STATE_KEYED;
    hl_lock_open(lock, is_keyed ? lock->state : HL_LOCK_STATE_MATCHED, open_seconds(device));
    if (!is_keyed) {
        memcpy(lock->name, name, HL_NAME_SIZE);
    }
    clear_failed_attempts(
        &device->store.user_store); // on failure, the count stays until the next success
}

// Wrong keys are not counted, because 2^128 keys cannot be searched. The comparison need not take
// constant time, because it compares hashes.
hl_app_status hl_access_try_key(hl_device *device, const uint8_t key[HL_KEY_SIZE]) {
    hl_user_store *user_store = &device->store.user_store;
    if (!hl_store_is_protected(&device->store)) {
        return HL_STATUS_NO_USERS;
    }
    uint8_t hash[HL_SHA256_SIZE];
    hl_sha256(key, HL_KEY_SIZE, hash);
    if (!(user_store->state.flags & HL_STORE_HAS_KEY) ||
        memcmp(hash, user_store->state.key_hash, sizeof hash) != 0) {
        return HL_STATUS_WRONG_KEY;
    }
    if (clear_failed_attempts(user_store) == HL_STATUS_BUSY) {
        return HL_STATUS_BUSY;
    }
    // Unlock even if the flash can no longer be written, so that the episodes can still be read.
    hl_lock_open(&device->lock, HL_LOCK_STATE_KEYED, open_seconds(device));
    return HL_STATUS_OK;
}

// The host's next request proves that it has had the key. One of the first release expects the key
// together with the result, so it gets that.
static hl_app_status offer_key(hl_device *device, hl_reply *reply) {
    const hl_port *port = device->port;
    hl_msg_key key;
    if (!port->random(port->context, key.key, sizeof key.key)) {
        return HL_STATUS_NO_RANDOMNESS;
    }
    hl_sha256(key.key, sizeof key.key, device->key_offer.hash);
    device->key_offer.is_open = true;
    hl_reply_add(reply, HL_TAG_KEY, &key, sizeof key);
    return reply->revision > 0 ? HL_STATUS_BUSY : HL_STATUS_OK;
}

hl_app_status hl_access_make_key(hl_device *device, hl_store_flags flags, hl_reply *reply) {
    hl_user_store *user_store = &device->store.user_store;
    hl_app_status status = hl_user_store_reserve(user_store);
    if (status == HL_STATUS_OK && !device->key_offer.is_open) {
        status = offer_key(device, reply);
    }
    if (status != HL_STATUS_OK) {
        return status;
    }
    hl_user_store_state state = user_store->state;
    state.flags |= flags | HL_STORE_HAS_KEY | hl_store_current_flags(&device->store);
    memcpy(state.key_hash, device->key_offer.hash, sizeof state.key_hash);
    return hl_user_store_save(user_store, &state);
}
