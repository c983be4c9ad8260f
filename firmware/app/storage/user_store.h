// The enrolled users, the settings and what the lock must remember, in flash.
//
// An enrolment writes its signal in chunks as it arrives, then one user record that commits it.
// The signal lets a later model rebuild the template without the wearer.
#ifndef HL_USER_STORE_H
#define HL_USER_STORE_H

#include "heartlock.h"
#include "storage/flags.h"
#include "storage/log.h"
#include "storage/sha256.h"
#include "storage/signal_pack.h"

// About 80 s of a clean signal. Nine of these must fit the log: eight users and one being enrolled.
#define HL_ENROLMENT_CHUNKS_MAX 50

// Only `feature_count` of the features are stored.
typedef struct __attribute__((may_alias)) {
    char name[HL_NAME_SIZE];
    uint32_t enrolment; // which signal is theirs
    uint32_t model_hash;
    uint16_t feature_count;
    uint8_t chunks;
    uint8_t beats; // 0 if the model found none in the signal, and then nothing matches
    int16_t features[];
} hl_user;

// One record, so that any change to it is whole or absent.
typedef struct __attribute__((packed)) {
    hl_store_flags flags;
    uint8_t failed_attempts;
    uint32_t removed_enrolment; // whose records are being destroyed
    uint32_t removed_through;   // the last segment that may hold them
    uint8_t key_hash[HL_SHA256_SIZE];
    hl_msg_settings settings; // last, because it may grow
} hl_user_store_state;

typedef struct {
    hl_log log;
    hl_user_store_state state;
    const uint8_t *state_in_flash;
    const hl_user *users[HL_USERS_MAX]; // into flash, by name; valid until the next write
    size_t user_count;
    uint32_t latest_enrolment;
    bool is_enrolling; // that one's chunks are kept without a user record
} hl_user_store;

// Calls that can fail return a protocol status. After HL_STATUS_BUSY, make them again.

void hl_user_store_mount(hl_user_store *store, const hl_flash *flash);

const hl_user *hl_user_store_find(const hl_user_store *store, const char name[HL_NAME_SIZE]);

// After this, a user or a chunk, and two changes of state, can be written without a wait.
hl_app_status hl_user_store_reserve(hl_user_store *store);

// Only once it is in flash does it become `store->state`.
hl_app_status hl_user_store_save(hl_user_store *store, const hl_user_store_state *state);

// Returns a number for a new enrolment, and gives up any that was not committed.
uint32_t hl_user_store_new_enrolment(hl_user_store *store);

hl_app_status hl_user_store_add_chunk(hl_user_store *store, uint32_t enrolment, uint8_t index,
                                      const hl_chunk *chunk);

// Replaces any user of the same name. `user->features` is not read; `features` stands for it.
hl_app_status hl_user_store_add_user(hl_user_store *store, const hl_user *user,
                                     const int16_t *features);

bool hl_user_store_open_chunk(const hl_user_store *store, const hl_user *user, uint8_t index,
                              hl_chunk_reader *reader);

// The user is gone at once. Their bytes are gone once hl_user_store_finish_removal() has succeeded.
hl_app_status hl_user_store_remove(hl_user_store *store, const hl_user *user);
hl_app_status hl_user_store_finish_removal(hl_user_store *store);

// Replaces everything by the default state, marked HL_STORE_ERASING. It works on any flash.
hl_app_status hl_user_store_begin_erase(hl_user_store *store);

#endif
