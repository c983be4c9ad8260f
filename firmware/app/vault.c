#include "vault.h"

#include <string.h>

enum {
    RECORD_CHUNK = 1,
    RECORD_USER = 2
};

// A key is an enrolment's number, then the index of the chunk (0 for the user).
#define KEY_INDEX_BITS 8

#define USER_SIZE_MAX (sizeof(hl_user) + HL_FEATURES_MAX * sizeof(int16_t))

static uint32_t key_of(uint32_t enrolment, uint8_t index) {
    return enrolment << KEY_INDEX_BITS | index;
}

static uint32_t enrolment_of(const hl_record *record) {
    return record->key >> KEY_INDEX_BITS;
}

static size_t size_of_user(const hl_user *user) {
    return sizeof *user + user->feature_count * sizeof(int16_t);
}

static uint8_t status_of(hl_log_status status) {
    switch (status) {
    case HL_LOG_OK:
        return HL_STATUS_OK;
    case HL_LOG_BUSY:
        return HL_STATUS_BUSY;
    case HL_LOG_NEWER:
        return HL_STATUS_STORE_NEWER;
    default:
        return HL_STATUS_FLASH_FAULT;
    }
}

static const hl_user *user_in(const hl_record *record) {
    const hl_user *user = (const hl_user *)(const void *)record->data;
    const bool valid = record->type == RECORD_USER && record->size >= sizeof *user &&
                       record->size >= size_of_user(user) && hl_record_is_whole(record);
    return valid ? user : NULL;
}

// A later record replaces an earlier one of the same name.
static void index_user(hl_vault *vault, const hl_user *user) {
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

static void index_users(hl_vault *vault) {
    vault->user_count = 0;
    for (hl_record record = {0}; hl_log_next(&vault->log, &record);) {
        const hl_user *user = user_in(&record);
        if (user != NULL) {
            index_user(vault, user);
        }
        if (enrolment_of(&record) > vault->latest_enrolment) {
            vault->latest_enrolment = enrolment_of(&record);
        }
    }
}

void hl_vault_mount(hl_vault *vault, const hl_flash *flash) {
    hl_log_mount(&vault->log, flash);
    vault->latest_enrolment = 0;
    index_users(vault);
}

uint8_t hl_vault_status(const hl_vault *vault) {
    return vault->log.newer ? HL_STATUS_STORE_NEWER : HL_STATUS_OK;
}

const hl_user *hl_vault_find(const hl_vault *vault, const char name[HL_NAME_SIZE]) {
    for (size_t i = 0; i < vault->user_count; i++) {
        if (memcmp(vault->users[i]->name, name, HL_NAME_SIZE) == 0) {
            return vault->users[i];
        }
    }
    return NULL;
}

uint32_t hl_vault_new_enrolment(hl_vault *vault) {
    return ++vault->latest_enrolment;
}

static bool is_wanted(const void *context, const hl_record *record) {
    const hl_vault *vault = context;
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
    return record->type == RECORD_CHUNK && enrolment_of(record) == vault->latest_enrolment;
}

uint8_t hl_vault_reserve(hl_vault *vault) {
    const uint32_t room = hl_record_footprint(HL_CHUNK_SIZE) + hl_record_footprint(USER_SIZE_MAX);
    const uint32_t sequence = vault->log.sequence;
    const hl_log_status status = hl_log_reserve(&vault->log, room, is_wanted, vault);
    if (vault->log.sequence != sequence) {
        index_users(vault);
    }
    return status_of(status);
}

uint8_t hl_vault_add_chunk(hl_vault *vault, uint32_t enrolment, uint8_t index,
                           const hl_chunk *chunk) {
    const uint32_t key = key_of(enrolment, index);
    return status_of(hl_log_append(&vault->log, RECORD_CHUNK, key, chunk->bytes, chunk->size));
}

uint8_t hl_vault_add_user(hl_vault *vault, const hl_user *user, const int16_t *features) {
    uint8_t data[USER_SIZE_MAX];
    const size_t size = size_of_user(user);
    memcpy(data, user, sizeof *user);
    memcpy(&data[sizeof *user], features, size - sizeof *user);
    const uint32_t key = key_of(user->enrolment, 0);
    const hl_log_status status = hl_log_append(&vault->log, RECORD_USER, key, data, size);
    index_users(vault);
    return status_of(status);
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
