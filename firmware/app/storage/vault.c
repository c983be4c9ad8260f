#include "storage/vault.h"

#include <string.h>

#include "storage/settings.h"

enum {
    RECORD_CHUNK = 1,
    RECORD_USER = 2,
    RECORD_STATE = 3
};

// A key is an enrolment's number, then the index of the chunk (0 for the user).
#define KEY_INDEX_BITS 8
#define ENROLMENT_MASK (UINT32_MAX >> KEY_INDEX_BITS)

#define SPARE_SEGMENTS 2

// The largest template of any build, so that all builds write the same bytes.
#define FEATURES_STORED_MAX 400
#define USER_SIZE(features) (sizeof(hl_user) + (features) * sizeof(int16_t))

_Static_assert(HL_FEATURES_MAX <= FEATURES_STORED_MAX, "there must be room for any user");
_Static_assert(HL_CHUNK_SIZE <= USER_SIZE(FEATURES_STORED_MAX), "and so for a chunk");

static uint32_t key_of(uint32_t enrolment, uint8_t index) {
    return enrolment << KEY_INDEX_BITS | index;
}

static uint32_t enrolment_of(const hl_record *record) {
    return record->key >> KEY_INDEX_BITS;
}

static hl_vault_state default_state(void) {
    return (hl_vault_state){.settings = hl_stored_settings_default()};
}

// A later record replaces an earlier one of the same name.
static void index_user(hl_vault *vault, const hl_record *record) {
    const hl_user *user = (const hl_user *)(const void *)record->data;
    if (record->size < sizeof *user || record->size < USER_SIZE(user->feature_count)) {
        return;
    }
    size_t place = 0;
    for (; place < vault->user_count; place++) {
        const int order = memcmp(user->name, vault->users[place]->name, HL_NAME_SIZE);
        if (order == 0) {
            vault->users[place] = user;
            return;
        }
        if (order < 0) {
            break;
        }
    }
    if (vault->user_count < HL_USERS_MAX) {
        for (size_t i = vault->user_count++; i > place; i--) {
            vault->users[i] = vault->users[i - 1];
        }
        vault->users[place] = user;
    }
}

static void read_state(hl_vault *vault, const hl_record *record) {
    hl_vault_state *state = &vault->state;
    *state = default_state();
    memcpy(state, record->data, record->size < sizeof *state ? record->size : sizeof *state);
    if (!hl_stored_settings_are_valid(&state->settings)) {
        state->settings = hl_stored_settings_default();
    }
}

static void forget_removed_user(hl_vault *vault) {
    size_t kept = 0;
    for (size_t i = 0; i < vault->user_count; i++) {
        if (vault->users[i]->enrolment != vault->state.removed_enrolment) {
            vault->users[kept++] = vault->users[i];
        }
    }
    vault->user_count = kept;
}

static void index_records(hl_vault *vault) {
    vault->user_count = 0;
    hl_record state = {0};
    for (hl_record record = {0}; hl_log_next(&vault->log, &record);) {
        if (record.type == RECORD_USER && hl_record_is_whole(&record)) {
            index_user(vault, &record);
        } else if (record.type == RECORD_STATE && hl_record_is_whole(&record)) {
            state = record;
        }
    }
    vault->state_in_flash = state.data;
    if (state.data != NULL) {
        read_state(vault, &state);
    }
    if (vault->state.flags & HL_STORE_REMOVING) {
        forget_removed_user(vault);
    }
}

static bool is_wanted(const void *context, const hl_record *record) {
    const hl_vault *vault = context;
    if (record->type == RECORD_STATE) {
        return record->data == vault->state_in_flash;
    }
    if (record->type != RECORD_CHUNK && record->type != RECORD_USER) {
        return true; // a later release wrote it, and will want it back
    }
    for (size_t i = 0; i < vault->user_count; i++) {
        const hl_user *user = vault->users[i];
        if (record->type == RECORD_USER ? record->data == (const uint8_t *)user
                                        : enrolment_of(record) == user->enrolment) {
            return true;
        }
    }
    return record->type == RECORD_CHUNK && vault->is_enrolling &&
           enrolment_of(record) == vault->latest_enrolment;
}

void hl_vault_mount(hl_vault *vault, const hl_flash *flash) {
    const hl_log_policy policy = {
        .is_wanted = is_wanted, .context = vault, .spares = SPARE_SEGMENTS};
    *vault = (hl_vault){.state = default_state()};
    hl_log_mount(&vault->log, flash, &policy);
    index_records(vault);
    for (hl_record record = {0}; hl_log_next(&vault->log, &record);) {
        if (record.type == RECORD_CHUNK) {
            vault->latest_enrolment = enrolment_of(&record);
        }
    }
}

const hl_user *hl_vault_find(const hl_vault *vault, const char name[HL_NAME_SIZE]) {
    for (size_t i = 0; i < vault->user_count; i++) {
        if (memcmp(vault->users[i]->name, name, HL_NAME_SIZE) == 0) {
            return vault->users[i];
        }
    }
    return NULL;
}

// Records have new places once a segment has opened.
static uint8_t after_move(hl_vault *vault, uint8_t status) {
    if (status == HL_STATUS_BUSY && vault->log.move.kind == HL_MOVE_NONE) {
        index_records(vault);
    }
    return status;
}

uint8_t hl_vault_reserve(hl_vault *vault) {
    const uint32_t room = hl_record_footprint(USER_SIZE(FEATURES_STORED_MAX)) +
                          2 * hl_record_footprint(sizeof(hl_vault_state));
    return after_move(vault, hl_log_reserve(&vault->log, room));
}

static uint8_t put(hl_vault *vault, uint16_t type, uint32_t key, const void *data, size_t size) {
    uint8_t status = after_move(vault, hl_log_reserve(&vault->log, hl_record_footprint(size)));
    if (status == HL_STATUS_OK) {
        status = hl_log_append(&vault->log, type, key, data, size);
    }
    if (status == HL_STATUS_OK && type != RECORD_CHUNK) {
        index_records(vault);
    }
    return status;
}

uint8_t hl_vault_save(hl_vault *vault, const hl_vault_state *state) {
    return put(vault, RECORD_STATE, 0, state, sizeof *state);
}

static bool number_is_taken(const hl_vault *vault, uint32_t enrolment) {
    for (hl_record record = {0}; hl_log_next(&vault->log, &record);) {
        if (enrolment_of(&record) == enrolment) {
            return true;
        }
    }
    return false;
}

uint32_t hl_vault_new_enrolment(hl_vault *vault) {
    do {
        vault->latest_enrolment = (vault->latest_enrolment + 1) & ENROLMENT_MASK;
    } while (number_is_taken(vault, vault->latest_enrolment));
    vault->is_enrolling = true;
    return vault->latest_enrolment;
}

uint8_t hl_vault_add_chunk(hl_vault *vault, uint32_t enrolment, uint8_t index,
                           const hl_chunk *chunk) {
    return put(vault, RECORD_CHUNK, key_of(enrolment, index), chunk->bytes, chunk->size);
}

uint8_t hl_vault_add_user(hl_vault *vault, const hl_user *user, const int16_t *features) {
    uint8_t data[USER_SIZE(HL_FEATURES_MAX)];
    const size_t size = USER_SIZE(user->feature_count);
    memcpy(data, user, sizeof *user);
    memcpy(&data[sizeof *user], features, size - sizeof *user);
    return put(vault, RECORD_USER, key_of(user->enrolment, 0), data, size);
}

bool hl_vault_open_chunk(const hl_vault *vault, const hl_user *user, uint8_t index,
                         hl_chunk_reader *reader) {
    const uint32_t key = key_of(user->enrolment, index);
    for (hl_record record = {0}; hl_log_next(&vault->log, &record);) {
        if (record.type == RECORD_CHUNK && record.key == key && hl_record_is_whole(&record)) {
            *reader = (hl_chunk_reader){.bytes = record.data, .left = record.size};
            return true;
        }
    }
    return false;
}

uint8_t hl_vault_remove(hl_vault *vault, const hl_user *user) {
    if (vault->state.flags & HL_STORE_REMOVING) {
        return HL_STATUS_FLASH_FAULT; // the last removal could not be finished
    }
    hl_vault_state state = vault->state;
    state.flags |= HL_STORE_REMOVING;
    state.removed_enrolment = user->enrolment;
    state.removed_through = vault->log.sequence;
    vault->is_enrolling = false;
    return hl_vault_save(vault, &state);
}

uint8_t hl_vault_finish_removal(hl_vault *vault) {
    hl_vault_state state = vault->state;
    uint8_t status = after_move(vault, hl_log_retire_through(&vault->log, state.removed_through));
    if (status == HL_STATUS_OK) {
        status = hl_log_wipe_spares(&vault->log);
    }
    if (status != HL_STATUS_OK) {
        return status;
    }
    state.flags &= (uint8_t)~HL_STORE_REMOVING;
    return hl_vault_save(vault, &state);
}

uint8_t hl_vault_begin_erase(hl_vault *vault) {
    hl_vault_state state = default_state();
    state.flags = HL_STORE_ERASING;
    const uint8_t status = hl_log_restart(&vault->log, RECORD_STATE, &state, sizeof state);
    if (status == HL_STATUS_OK) {
        hl_vault_mount(vault, vault->log.flash);
    }
    return status;
}
