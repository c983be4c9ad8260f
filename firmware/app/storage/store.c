#include "storage/store.h"

void hl_store_mount(hl_store *store, const hl_port *port) {
    hl_user_store_mount(&store->user_store, &port->user_store);
    hl_episode_store_mount(&store->episode_store, &port->rhythms, &port->anomalies);
    store->is_wearable = port->sensor.peek != NULL;
    store->has_erased_episodes = store->maintenance_has_failed = false;
}

bool hl_store_is_erasing(const hl_store *store) {
    return store->user_store.state.flags & HL_STORE_ERASING;
}

static hl_store_flags flags_found(const hl_store *store) {
    return store->user_store.state.flags | store->episode_store.flags;
}

hl_app_status hl_store_status(const hl_store *store) {
    const hl_log *log = &store->user_store.log;
    if (hl_store_is_erasing(store)) {
        return store->maintenance_has_failed ? HL_STATUS_FLASH_FAULT : HL_STATUS_BUSY;
    }
    if (log->is_newer || hl_episode_store_is_newer(&store->episode_store)) {
        return HL_STATUS_STORE_NEWER;
    }
    // A bench build accepts a replayed ECG and shows scores, so it could bypass a wearable's lock.
    if (!store->is_wearable && flags_found(store) & HL_STORE_WEARABLE) {
        return HL_STATUS_STORE_OF_WEARABLE;
    }
    return log->in_use > 0 || log->is_unused ? HL_STATUS_OK : HL_STATUS_STORE_UNREADABLE;
}

bool hl_store_is_protected(const hl_store *store) {
    return store->user_store.user_count > 0 || flags_found(store) & HL_STORE_PROTECTED ||
           hl_store_status(store) != HL_STATUS_OK;
}

bool hl_store_takes_episodes(const hl_store *store) {
    const hl_app_status status = hl_store_status(store);
    return status == HL_STATUS_OK || status == HL_STATUS_STORE_UNREADABLE;
}

hl_store_flags hl_store_current_flags(const hl_store *store) {
    const hl_store_flags protection = hl_store_is_protected(store) ? HL_STORE_PROTECTED : 0;
    return store->is_wearable ? protection | HL_STORE_WEARABLE : protection;
}

bool hl_store_needs_maintenance(const hl_store *store) {
    const hl_user_store *user_store = &store->user_store;
    if (store->maintenance_has_failed) {
        return false;
    }
    if (hl_store_is_erasing(store)) {
        return true;
    }
    const bool lacks_flags =
        user_store->user_count > 0 && hl_store_current_flags(store) & ~user_store->state.flags;
    return (lacks_flags || user_store->state.flags & HL_STORE_REMOVING) &&
           hl_store_status(store) == HL_STATUS_OK;
}

// HL_STORE_ERASING keeps the device locked, so it is cleared last.
static hl_app_status continue_erase(hl_store *store) {
    if (!store->has_erased_episodes) {
        const hl_app_status status = hl_episode_store_erase(&store->episode_store);
        store->has_erased_episodes = status == HL_STATUS_OK;
        return status;
    }
    const hl_app_status status = hl_log_wipe_spares(&store->user_store.log);
    hl_user_store_state state = store->user_store.state;
    state.flags = 0;
    return status == HL_STATUS_OK ? hl_user_store_save(&store->user_store, &state) : status;
}

void hl_store_do_maintenance(hl_store *store) {
    hl_user_store_state state = store->user_store.state;
    hl_app_status status;
    if (state.flags & HL_STORE_ERASING) {
        status = continue_erase(store);
    } else if (state.flags & HL_STORE_REMOVING) {
        status = hl_user_store_finish_removal(&store->user_store);
    } else {
        state.flags |= hl_store_current_flags(store);
        status = hl_user_store_save(&store->user_store, &state);
    }
    store->maintenance_has_failed = status != HL_STATUS_OK && status != HL_STATUS_BUSY;
}

hl_app_status hl_store_begin_erase(hl_store *store) {
    const hl_app_status status = hl_user_store_begin_erase(&store->user_store);
    if (status == HL_STATUS_OK) {
        store->episode_store.erase_stage = 0;
        store->has_erased_episodes = store->maintenance_has_failed = false;
    }
    return status;
}
