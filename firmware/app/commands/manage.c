#include "commands/manage.h"

#include <string.h>

#include "security/access.h"
#include "storage/settings.h"

hl_app_status hl_unlock(hl_device *device, const hl_request *request) {
    return hl_access_try_key(device, request->payload);
}

hl_app_status hl_lock_now(hl_device *device, const hl_request *request) {
    (void)request;
    hl_lock_close(&device->lock, HL_LOCK_STATE_ASKED);
    device->lock.grant_ms = 0;
    return HL_STATUS_OK;
}

hl_app_status hl_grant(hl_device *device, const hl_request *request) {
    (void)request;
    if (!HL_AUTHENTICATES) {
        return HL_STATUS_NO_MODEL;
    }
    if (!hl_store_is_protected(&device->store)) {
        return HL_STATUS_NO_USERS;
    }
    if (device->store.user_store.user_count == HL_USERS_MAX) {
        return HL_STATUS_USERS_FULL;
    }
    hl_lock_grant(&device->lock);
    return HL_STATUS_OK;
}

hl_app_status hl_erase(hl_device *device, const hl_request *request) {
    (void)request;
    const hl_app_status status = hl_store_begin_erase(&device->store);
    if (status == HL_STATUS_OK) {
        device->lock = (hl_lock){.state = HL_LOCK_STATE_RESET};
        device->undated_after = 0;
        // Clear the ECG buffer too, or the old owner's signal could be stored in the next owner's
        // first episode.
        const hl_settings settings = hl_settings_default();
        hl_device_start_monitor(device, &settings);
    }
    return status;
}

hl_app_status hl_remove_user(hl_device *device, const hl_request *request) {
    hl_user_store *user_store = &device->store.user_store;
    char name[HL_NAME_SIZE];
    if (!hl_request_name(request, name)) {
        return HL_STATUS_MALFORMED;
    }
    const hl_user *user = hl_user_store_find(user_store, name);
    if (user == NULL) {
        return HL_STATUS_NO_SUCH_USER;
    }
    if (user_store->user_count == 1) {
        return hl_erase(device, request);
    }
    const hl_app_status status = hl_user_store_remove(user_store, user);
    if (status == HL_STATUS_OK && memcmp(name, device->lock.name, HL_NAME_SIZE) == 0) {
        hl_lock_close(&device->lock, HL_LOCK_STATE_ASKED);
    }
    return status;
}

// Without authentication nobody enrols, so the first key closes the lock.
hl_app_status hl_new_key(hl_device *device, const hl_request *request) {
    const bool is_first = !hl_store_is_protected(&device->store);
    if (is_first && HL_AUTHENTICATES) {
        return HL_STATUS_NO_USERS;
    }
    if (device->job.kind != HL_JOB_NONE) {
        hl_device_drop_job(device); // not by the table's rule, which would drop the key's offer too
    }
    const hl_store_flags flags = is_first ? HL_STORE_PROTECTED | HL_STORE_KEY_ONLY : 0;
    const hl_app_status status = hl_access_make_key(device, flags, request->reply);
    if (status != HL_STATUS_BUSY) {
        hl_device_drop_job(device);
    }
    if (status == HL_STATUS_OK && is_first) {
        device->lock = (hl_lock){.state = HL_LOCK_STATE_ASKED};
    }
    return status;
}

// Settings missing from the end of a short request keep their stored values.
hl_app_status hl_configure(hl_device *device, const hl_request *request) {
    hl_user_store_state state = device->store.user_store.state;
    const size_t size = sizeof state.settings;
    memcpy(&state.settings, request->payload, request->size < size ? request->size : size);
    if (!hl_stored_settings_are_valid(&state.settings)) {
        return HL_STATUS_MALFORMED;
    }
    const hl_app_status status = hl_user_store_save(&device->store.user_store, &state);
    if (status == HL_STATUS_OK) {
        const hl_settings settings = hl_core_settings(&state.settings);
        hl_monitor_configure(&device->pipeline.monitor, &settings);
        hl_access_renew(device);
    }
    return status;
}

hl_app_status hl_set_clock(hl_device *device, const hl_request *request) {
    hl_msg_set_clock wanted;
    memcpy(&wanted, request->payload, sizeof wanted);
    if (wanted.clock_ms <= device->clock.uptime_ms) {
        return HL_STATUS_MALFORMED;
    }
    // Only a wearable's episodes can be backdated. A bench build times its episodes from the start
    // of their stream, whose uptime is not kept.
    hl_episode_store *episode_store = &device->store.episode_store;
    const bool has_undated = device->store.is_wearable && device->clock.clock_ms == 0 &&
                             episode_store->counts.stored != device->undated_after;
    const uint64_t at_reset = wanted.clock_ms - device->clock.uptime_ms;
    if (has_undated && hl_episode_store_add_backdate(episode_store, device->undated_after,
                                                     at_reset) == HL_STATUS_BUSY) {
        return HL_STATUS_BUSY;
    }
    device->clock.clock_ms = wanted.clock_ms;
    if (device->store.is_wearable && device->pipeline.recorder != NULL) {
        device->recorder.reset_clock_ms = at_reset;
        hl_diary_plan(&device->diary);
    }
    return HL_STATUS_OK;
}
