#include "storage/store.h"

void hl_store_mount(hl_store *store, const hl_port *port) {
    hl_vault_mount(&store->vault, &port->vault);
    hl_archive_mount(&store->archive, &port->rhythms, &port->anomalies);
    store->is_wearable = port->sensor.peek != NULL;
    store->has_erased_episodes = store->upkeep_has_failed = false;
}

bool hl_store_is_erasing(const hl_store *store) {
    return store->vault.state.flags & HL_STORE_ERASING;
}

static uint8_t flags_found(const hl_store *store) {
    return store->vault.state.flags | store->archive.flags;
}

uint8_t hl_store_status(const hl_store *store) {
    const hl_log *log = &store->vault.log;
    if (hl_store_is_erasing(store)) {
        return store->upkeep_has_failed ? HL_STATUS_FLASH_FAULT : HL_STATUS_BUSY;
    }
    if (log->is_newer || hl_archive_is_newer(&store->archive)) {
        return HL_STATUS_STORE_NEWER;
    }
    // A bench build takes a replayed ECG and shows scores, so it would be a way round the lock.
    if (!store->is_wearable && flags_found(store) & HL_STORE_WEARABLE) {
        return HL_STATUS_STORE_OF_WEARABLE;
    }
    return log->in_use > 0 || log->is_unused ? HL_STATUS_OK : HL_STATUS_STORE_UNREADABLE;
}

bool hl_store_is_sealed(const hl_store *store) {
    return store->vault.user_count > 0 || flags_found(store) & HL_STORE_SEALED ||
           hl_store_status(store) != HL_STATUS_OK;
}

bool hl_store_takes_episodes(const hl_store *store) {
    const uint8_t status = hl_store_status(store);
    return status == HL_STATUS_OK || status == HL_STATUS_STORE_UNREADABLE;
}

uint8_t hl_store_flags(const hl_store *store) {
    const uint8_t sealed = hl_store_is_sealed(store) ? HL_STORE_SEALED : 0;
    return store->is_wearable ? sealed | HL_STORE_WEARABLE : sealed;
}

bool hl_store_needs_upkeep(const hl_store *store) {
    const hl_vault *vault = &store->vault;
    if (store->upkeep_has_failed) {
        return false;
    }
    if (hl_store_is_erasing(store)) {
        return true;
    }
    const bool lacks_flags = vault->user_count > 0 && hl_store_flags(store) & ~vault->state.flags;
    return (lacks_flags || vault->state.flags & HL_STORE_REMOVING) &&
           hl_store_status(store) == HL_STATUS_OK;
}

// The mark that keeps the device locked goes last.
static uint8_t continue_erase(hl_store *store) {
    if (!store->has_erased_episodes) {
        const uint8_t status = hl_archive_erase(&store->archive);
        store->has_erased_episodes = status == HL_STATUS_OK;
        return status;
    }
    const uint8_t status = hl_log_wipe_spares(&store->vault.log);
    hl_vault_state state = store->vault.state;
    state.flags = 0;
    return status == HL_STATUS_OK ? hl_vault_save(&store->vault, &state) : status;
}

void hl_store_do_upkeep(hl_store *store) {
    hl_vault_state state = store->vault.state;
    uint8_t status;
    if (state.flags & HL_STORE_ERASING) {
        status = continue_erase(store);
    } else if (state.flags & HL_STORE_REMOVING) {
        status = hl_vault_finish_removal(&store->vault);
    } else {
        state.flags |= hl_store_flags(store);
        status = hl_vault_save(&store->vault, &state);
    }
    store->upkeep_has_failed = status != HL_STATUS_OK && status != HL_STATUS_BUSY;
}

uint8_t hl_store_begin_erase(hl_store *store) {
    const uint8_t status = hl_vault_begin_erase(&store->vault);
    if (status == HL_STATUS_OK) {
        store->archive.erase_stage = 0;
        store->has_erased_episodes = store->upkeep_has_failed = false;
    }
    return status;
}
