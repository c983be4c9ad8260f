#include "storage/user_store.h"

#include <string.h>

#include "storage/settings.h"
#include "util/fixed_point.h"

enum {
    RECORD_CHUNK = 1,
    RECORD_USER = 2,
    RECORD_STATE = 3
};

// A key is an enrolment's number, then the index of the chunk (0 for the user).
#define KEY_INDEX_BITS 8
#define ENROLMENT_MASK (UINT32_MAX >> KEY_INDEX_BITS)

#define SPARE_SEGMENTS 2

// An attempt writes the state twice: to count it as failed, and to clear that count on success.
#define STATES_RESERVED 2

// The largest template of any build, so that all builds write the same bytes.
#define FEATURES_STORED_MAX 400
#define USER_SIZE(features) (sizeof(hl_user) + (features) * sizeof(int16_t))

_Static_assert(HL_FEATURES_MAX <= FEATURES_STORED_MAX, "there must be room for any user");
_Static_assert(HL_CHUNK_SIZE <= USER_SIZE(FEATURES_STORED_MAX),
               "the room for a user must also fit a chunk");

static uint32_t key_of(uint32_t enrolment, uint8_t index) {
    return enrolment << KEY_INDEX_BITS | index;
}

static uint32_t enrolment_of(const hl_record *record) {
    return record->key >> KEY_INDEX_BITS;
}

static hl_user_store_state default_state(void) {
    return (hl_user_store_state){.settings = hl_stored_settings_default()};
}

// A later record replaces an earlier one of the same name.
static void index_user(hl_user_store *store, const hl_record *record) {
    const hl_user *user = (const hl_user *)(const void *)record->data;
    if (record->size < sizeof *user || record->size < USER_SIZE(user->feature_count)) {
        return;
    }
    size_t place = 0;
    for (; place < store->user_count; place++) {
        const int order = memcmp(user->name, store->users[place]->name, HL_NAME_SIZE);
        if (order == 0) {
            store->users[place] = user;
            return;
        }
        if (order < 0) {
            break;
        }
    }
    if (store->user_count < HL_USERS_MAX) {
        for (size_t i = store->user_count++; i > place; i--) {
            store->users[i] = store->users[i - 1];
        }
        store->users[place] = user;
    }
}

static void read_state(hl_user_store *store, const hl_record *record) {
    hl_user_store_state *state = &store->state;
    *state = default_state();
    memcpy(state, record->data, record->size < sizeof *state ? record->size : sizeof *state);
    if (!hl_stored_settings_are_valid(&state->settings)) {
        state->settings = hl_stored_settings_default();
    }
}

static void forget_removed_user(hl_user_store *store) {
    size_t kept = 0;
    for (size_t i = 0; i < store->user_count; i++) {
        if (store->users[i]->enrolment != store->state.removed_enrolment) {
            store->users[kept++] = store->users[i];
        }
    }
    store->user_count = kept;
}

static void index_records(hl_user_store *store) {
    store->user_count = 0;
    hl_record state = {0};
    for (hl_record record = {0}; hl_log_next(&store->log, &record);) {
        if (record.type == RECORD_USER && hl_record_is_intact(&record)) {
            index_user(store, &record);
        } else if (record.type == RECORD_STATE && hl_record_is_intact(&record)) {
            state = record;
        }
    }
    store->state_in_flash = state.data;
    if (state.data != NULL) {
        read_state(store, &state);
    }
    if (store->state.flags & HL_STORE_REMOVING) {
        forget_removed_user(store);
    }
}

hl_visits hl_user_visits(const hl_user *user) {
    const size_t at = USER_SIZE(user->feature_count);
    hl_visits visits = {0};
    if (hl_record_size_at(user) >= at + sizeof visits) {
        memcpy(&visits, (const uint8_t *)user + at, sizeof visits);
    }
    if (visits.count == 0 || visits.count > HL_VISITS_MAX) {
        visits = (hl_visits){1, {{user->enrolment, 0, user->chunks}}};
    }
    return visits;
}

void hl_visits_add(hl_visits *visits, uint32_t enrolment, uint8_t chunks) {
    visits->each[visits->count++] = (hl_visit){enrolment, 0, chunks};
    const int32_t share = HL_ENROLMENT_CHUNKS_MAX / (int32_t)visits->count;
    for (hl_visit *visit = visits->each; visit != &visits->each[visits->count]; visit++) {
        visit->first_chunk = (uint16_t)hl_max(visit->first_chunk, visit->end_chunk - share);
    }
}

static bool owns_chunk(const hl_user *user, const hl_record *chunk) {
    const hl_visits visits = hl_user_visits(user);
    for (size_t i = 0; i < visits.count; i++) {
        if (visits.each[i].enrolment == enrolment_of(chunk)) {
            return (uint8_t)chunk->key >= visits.each[i].first_chunk;
        }
    }
    return false;
}

static bool is_live(const void *context, const hl_record *record) {
    const hl_user_store *store = context;
    if (record->type == RECORD_STATE) {
        return record->data == store->state_in_flash;
    }
    if (record->type != RECORD_CHUNK && record->type != RECORD_USER) {
        return true; // keep unknown records, which a later release wrote
    }
    for (size_t i = 0; i < store->user_count; i++) {
        const hl_user *user = store->users[i];
        if (record->type == RECORD_USER ? record->data == (const uint8_t *)user
                                        : owns_chunk(user, record)) {
            return true;
        }
    }
    return record->type == RECORD_CHUNK && store->is_enrolling &&
           enrolment_of(record) == store->latest_enrolment;
}

void hl_user_store_mount(hl_user_store *store, const hl_flash *flash) {
    const hl_log_policy policy = {.is_live = is_live, .context = store, .spares = SPARE_SEGMENTS};
    *store = (hl_user_store){.state = default_state()};
    hl_log_mount(&store->log, flash, &policy);
    index_records(store);
    for (hl_record record = {0}; hl_log_next(&store->log, &record);) {
        if (record.type == RECORD_CHUNK) {
            store->latest_enrolment = enrolment_of(&record);
        }
    }
}

const hl_user *hl_user_store_find(const hl_user_store *store, const char name[HL_NAME_SIZE]) {
    for (size_t i = 0; i < store->user_count; i++) {
        if (memcmp(store->users[i]->name, name, HL_NAME_SIZE) == 0) {
            return store->users[i];
        }
    }
    return NULL;
}

// A finished rotation has moved the records, so the pointers to them must be rebuilt.
static hl_app_status reindex_after_rotation(hl_user_store *store, hl_app_status status) {
    if (status == HL_STATUS_BUSY && store->log.rotation.kind == HL_ROTATION_NONE) {
        index_records(store);
    }
    return status;
}

hl_app_status hl_user_store_reserve(hl_user_store *store) {
    const uint32_t room = hl_record_footprint(USER_SIZE(FEATURES_STORED_MAX) + sizeof(hl_visits)) +
                          STATES_RESERVED * hl_record_footprint(sizeof(hl_user_store_state));
    return reindex_after_rotation(store, hl_log_reserve(&store->log, room));
}

hl_app_status hl_user_store_upgrade(hl_user_store *store) {
    return reindex_after_rotation(store, hl_log_upgrade(&store->log));
}

static hl_app_status put(hl_user_store *store, uint16_t type, uint32_t key, const void *data,
                         size_t size) {
    hl_app_status status =
        reindex_after_rotation(store, hl_log_reserve(&store->log, hl_record_footprint(size)));
    if (status == HL_STATUS_OK) {
        status = hl_log_append(&store->log, type, key, data, size);
    }
    if (status == HL_STATUS_OK && type != RECORD_CHUNK) {
        index_records(store);
    }
    return status;
}

hl_app_status hl_user_store_save(hl_user_store *store, const hl_user_store_state *state) {
    return put(store, RECORD_STATE, 0, state, sizeof *state);
}

static bool number_is_taken(const hl_user_store *store, uint32_t enrolment) {
    for (hl_record record = {0}; hl_log_next(&store->log, &record);) {
        if (enrolment_of(&record) == enrolment) {
            return true;
        }
    }
    return false;
}

uint32_t hl_user_store_new_enrolment(hl_user_store *store) {
    do {
        store->latest_enrolment = (store->latest_enrolment + 1) & ENROLMENT_MASK;
    } while (number_is_taken(store, store->latest_enrolment));
    store->is_enrolling = true;
    return store->latest_enrolment;
}

hl_app_status hl_user_store_add_chunk(hl_user_store *store, uint32_t enrolment, uint8_t index,
                                      const hl_chunk *chunk) {
    return put(store, RECORD_CHUNK, key_of(enrolment, index), chunk->bytes, chunk->size);
}

hl_app_status hl_user_store_add_user(hl_user_store *store, const hl_user *user,
                                     const int16_t *features, const hl_visits *visits) {
    uint8_t data[USER_SIZE(HL_FEATURES_MAX) + sizeof *visits];
    size_t size = USER_SIZE(user->feature_count);
    memcpy(data, user, sizeof *user);
    memcpy(&data[sizeof *user], features, size - sizeof *user);
    if (visits->count > 1) {
        memcpy(&data[size], visits, sizeof *visits);
        size += sizeof *visits;
    }
    return put(store, RECORD_USER, key_of(user->enrolment, 0), data, size);
}

bool hl_user_store_open_chunk(const hl_user_store *store, uint32_t enrolment, uint8_t index,
                              hl_chunk_reader *reader) {
    const uint32_t key = key_of(enrolment, index);
    for (hl_record record = {0}; hl_log_next(&store->log, &record);) {
        if (record.type == RECORD_CHUNK && record.key == key && hl_record_is_intact(&record)) {
            *reader = (hl_chunk_reader){.bytes = record.data, .left = record.size};
            return true;
        }
    }
    return false;
}

hl_app_status hl_user_store_remove(hl_user_store *store, const hl_user *user) {
    if (store->state.flags & HL_STORE_REMOVING) {
        return HL_STATUS_FLASH_FAULT; // the last removal could not be finished
    }
    hl_user_store_state state = store->state;
    state.flags |= HL_STORE_REMOVING;
    state.removed_enrolment = user->enrolment;
    state.removed_through = store->log.sequence;
    store->is_enrolling = false;
    return hl_user_store_save(store, &state);
}

hl_app_status hl_user_store_finish_removal(hl_user_store *store) {
    hl_user_store_state state = store->state;
    hl_app_status status =
        reindex_after_rotation(store, hl_log_retire_through(&store->log, state.removed_through));
    if (status == HL_STATUS_OK) {
        status = hl_log_wipe_spares(&store->log);
    }
    if (status != HL_STATUS_OK) {
        return status;
    }
    state.flags &= (uint8_t)~HL_STORE_REMOVING;
    return hl_user_store_save(store, &state);
}

hl_app_status hl_user_store_begin_erase(hl_user_store *store) {
    hl_user_store_state state = default_state();
    state.flags = HL_STORE_ERASING;
    const hl_app_status status = hl_log_restart(&store->log, RECORD_STATE, &state, sizeof state);
    if (status == HL_STATUS_OK) {
        hl_user_store_mount(store, store->log.flash);
    }
    return status;
}
