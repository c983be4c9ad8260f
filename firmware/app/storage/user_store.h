// The enrolled users, the settings and the lock's persistent state, in flash.
//
// An enrolment writes its signal in chunks as it arrives, then one user record that commits it. The
// signal lets a later model rebuild the template without the wearer.
//
// After HL_STATUS_BUSY from any function here, call it again.
#ifndef HL_USER_STORE_H
#define HL_USER_STORE_H

#include "heartlock.h"
#include "storage/flags.h"
#include "storage/log.h"
#include "storage/sha256.h"
#include "storage/signal_pack.h"

// The most chunks in an enrolment, and in all of a user's visits together: about 80 s of clean
// signal. Nine times as many must fit in the log: eight users and one being enrolled.
#define HL_ENROLMENT_CHUNKS_MAX 50

// The stored signal of one of a user's enrolments.
typedef struct {
    uint32_t enrolment;   // its key
    uint16_t first_chunk; // the index of the first that is kept
    uint16_t end_chunk;   // one past the last
} hl_visit;

// A user's visits, oldest first. With more than one, this follows the template in flash.
typedef struct {
    uint32_t count;
    hl_visit each[HL_VISITS_MAX];
} hl_visits;

// A user's record, as it is in flash.
typedef struct __attribute__((may_alias)) {
    char name[HL_NAME_SIZE]; // padded with zeros
    uint32_t enrolment;      // the key of their latest visit's signal
    uint32_t model_hash;     // of the model that made the template
    uint16_t feature_count;  // the template's length
    uint8_t chunks;          // how many chunks that signal has
    uint8_t beats;           // beats in the template, saturating; if 0, nothing matches
    int16_t features[];      // the template
} hl_user;

// The settings and the lock's persistent state. They are one record, so that any change is atomic.
typedef struct __attribute__((packed)) {
    hl_store_flags flags;             // all the bits apply
    uint8_t failed_attempts;          // in a row; saturating
    uint32_t removed_enrolment;       // with HL_STORE_REMOVING: the enrolment being destroyed
    uint32_t removed_through;         // sequence number of the last segment that may hold it
    uint8_t key_hash[HL_SHA256_SIZE]; // of the recovery key, with HL_STORE_HAS_KEY
    hl_msg_settings settings;         // last, because it may grow
} hl_user_store_state;

// The mounted store.
typedef struct {
    hl_log log;                         // the records
    hl_user_store_state state;          // a copy of the newest state record, or the defaults
    const uint8_t *state_in_flash;      // that record's data, or null
    const hl_user *users[HL_USERS_MAX]; // in flash, sorted by name; valid until the next write
    size_t user_count;                  // how many of `users` are in use
    uint32_t latest_enrolment;          // the newest enrolment's number; 24 bits, and it wraps
    bool is_enrolling; // keep that enrolment's chunks, though no user record has them yet
} hl_user_store;

// Reads the users and the state. Writes nothing.
void hl_user_store_mount(hl_user_store *store, const hl_flash *flash);

// The user with this zero-padded name, or null.
const hl_user *hl_user_store_find(const hl_user_store *store, const char name[HL_NAME_SIZE]);

// Makes room, so that one user or chunk and two states can be written without HL_STATUS_BUSY.
hl_app_status hl_user_store_reserve(hl_user_store *store);

// Takes one step in bringing the log up to the current version.
hl_app_status hl_user_store_upgrade(hl_user_store *store);

// Writes a new state. `store->state` changes only once the write has succeeded.
hl_app_status hl_user_store_save(hl_user_store *store, const hl_user_store_state *state);

// Returns the number for a new enrolment, and abandons any that was not committed.
uint32_t hl_user_store_new_enrolment(hl_user_store *store);

// Writes the packed samples of an enrolment's chunk number `index`, counting from 0.
hl_app_status hl_user_store_add_chunk(hl_user_store *store, uint32_t enrolment, uint8_t index,
                                      const hl_chunk *chunk);

// Commits a user, replacing any of the same name. The template is read from `features`, not from
// `user->features`.
hl_app_status hl_user_store_add_user(hl_user_store *store, const hl_user *user,
                                     const int16_t *features, const hl_visits *visits);

// The visits of a user who is in flash.
hl_visits hl_user_visits(const hl_user *user);

// Adds a visit of `chunks` chunks, and shortens all of them to equal shares of the user's flash.
// Each keeps its end, because an enrolment ends on the beats that complete it.
void hl_visits_add(hl_visits *visits, uint32_t enrolment, uint8_t chunks);

// Points `reader` at chunk number `index` of an enrolment. False if it is missing or damaged.
bool hl_user_store_open_chunk(const hl_user_store *store, uint32_t enrolment, uint8_t index,
                              hl_chunk_reader *reader);

// Removes the user at once. Their data stays in flash until hl_user_store_finish_removal()
// succeeds.
hl_app_status hl_user_store_remove(hl_user_store *store, const hl_user *user);

// Takes one step in destroying the removed user's data.
hl_app_status hl_user_store_finish_removal(hl_user_store *store);

// Replaces everything by the default state with HL_STORE_ERASING set. This works even if the store
// is unreadable or of a newer format.
hl_app_status hl_user_store_begin_erase(hl_user_store *store);

#endif
