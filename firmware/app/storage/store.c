#include "storage/store.h"

#include "util/fixed_point.h"

// The logs of signal, in the order in which an erase destroys them.
enum {
    TREND_LOG,
    EPISODE_LOG,
    RHYTHM_LOG,
    ANOMALY_LOG,
    SIGNAL_LOGS,
};

// An erase restarts a log, and then wipes it.
#define ERASE_STAGES_PER_LOG 2

static hl_log *signal_log(hl_store *store, size_t index) {
    return index < RHYTHM_LOG ? &store->diary.logs[index - TREND_LOG].log
                              : &store->episode_store.logs[index - RHYTHM_LOG].log;
}

// The latest version among the logs that format 1 knows, or 0 if none has a segment.
static int32_t version_shown(const hl_store *store) {
    const hl_episode_log *logs = store->episode_store.logs;
    return hl_max(store->user_store.log.version,
                  hl_max(logs[HL_RHYTHM_LOG].log.version, logs[HL_ANOMALY_LOG].log.version));
}

bool hl_store_shows_version(const hl_store *store) {
    return version_shown(store) == HL_LOG_VERSION;
}

static bool is_newer(const hl_store *store) {
    return version_shown(store) > HL_LOG_VERSION ||
           store->diary.logs[HL_DIARY_PART_TREND].log.is_newer ||
           store->diary.logs[HL_DIARY_PART_EPISODES].log.is_newer;
}

static void mount_diary(hl_store *store) {
    hl_diary_store_mount(&store->diary, &store->port->trend, &store->port->episode_log);
    hl_store_find_interrupted(store);
}

static void mount_signal_logs(hl_store *store) {
    hl_episode_store_mount(&store->episode_store, &store->port->rhythms, &store->port->anomalies);
    mount_diary(store);
}

void hl_store_mount(hl_store *store, const hl_port *port) {
    store->port = port;
    hl_user_store_mount(&store->user_store, &port->user_store);
    mount_signal_logs(store);
    store->is_wearable = port->sensor.peek != NULL;
    store->needs_upgrade = version_shown(store) == 1;
    store->maintenance_has_failed = false;
    store->erase_stage = 0;
}

bool hl_store_is_erasing(const hl_store *store) {
    return store->user_store.state.flags & HL_STORE_ERASING;
}

static hl_store_flags flags_found(const hl_store *store) {
    const hl_store_flags of_diary = store->needs_upgrade ? 0 : store->diary.flags;
    return store->user_store.state.flags | store->episode_store.flags | of_diary;
}

hl_app_status hl_store_status(const hl_store *store) {
    const hl_log *log = &store->user_store.log;
    if (hl_store_is_erasing(store)) {
        return store->maintenance_has_failed ? HL_STATUS_FLASH_FAULT : HL_STATUS_BUSY;
    }
    if (is_newer(store)) {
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
    if (store->interrupted_count > 0 || store->needs_upgrade) {
        return hl_store_takes_episodes(store);
    }
    const bool lacks_flags =
        user_store->user_count > 0 && hl_store_current_flags(store) & ~user_store->state.flags;
    return (lacks_flags || user_store->state.flags & HL_STORE_REMOVING) &&
           hl_store_status(store) == HL_STATUS_OK;
}

// Takes one step in destroying the logs of signal that come before `end`. Each is first restarted,
// which hides its records even if a worn page fails to erase, and then wiped.
static hl_app_status erase_logs(hl_store *store, size_t end) {
    for (; store->erase_stage < ERASE_STAGES_PER_LOG * end; store->erase_stage++) {
        hl_log *log = signal_log(store, store->erase_stage / ERASE_STAGES_PER_LOG);
        if (log->is_unused) {
            continue;
        }
        const hl_app_status status = store->erase_stage % ERASE_STAGES_PER_LOG == 0
                                         ? hl_log_restart(log, 0, NULL, 0)
                                         : hl_log_wipe_spares(log);
        if (status != HL_STATUS_OK) {
            return status;
        }
    }
    return HL_STATUS_OK;
}

// Format 1 has no diary, so any that is found has outlived an erase by older firmware, and is
// destroyed. The user store then shows the new version, because it alone can open a segment without
// losing a record. If that fails, the first write to the diary tries another log.
static hl_app_status continue_upgrade(hl_store *store) {
    if (store->erase_stage < ERASE_STAGES_PER_LOG * RHYTHM_LOG) {
        const hl_app_status status = erase_logs(store, RHYTHM_LOG);
        if (status != HL_STATUS_BUSY) {
            store->erase_stage = ERASE_STAGES_PER_LOG * RHYTHM_LOG;
            mount_diary(store);
        }
        return HL_STATUS_BUSY;
    }
    store->needs_upgrade = hl_store_status(store) == HL_STATUS_OK &&
                           hl_user_store_upgrade(&store->user_store) == HL_STATUS_BUSY;
    return HL_STATUS_OK;
}

// HL_STORE_ERASING keeps the device locked, so it is cleared last.
static hl_app_status continue_erase(hl_store *store) {
    if (store->erase_stage < ERASE_STAGES_PER_LOG * SIGNAL_LOGS) {
        const hl_app_status status = erase_logs(store, SIGNAL_LOGS);
        if (status == HL_STATUS_OK) {
            store->needs_upgrade = false;
            mount_signal_logs(store);
        }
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
    } else if (store->needs_upgrade) {
        status = continue_upgrade(store);
    } else if (store->interrupted_count > 0) {
        hl_store_log_interrupted(store);
        status = HL_STATUS_OK;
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
        store->erase_stage = 0;
        store->needs_upgrade = store->maintenance_has_failed = false;
    }
    return status;
}
