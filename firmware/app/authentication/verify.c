#include "authentication/verify.h"

#include <string.h>

#include "authentication/templates.h"

hl_app_status hl_verify_check(const hl_device *device, const char name[HL_NAME_SIZE]) {
    const hl_user_store *user_store = &device->store.user_store;
    const hl_app_status status = hl_store_status(&device->store);
    if (status != HL_STATUS_OK) {
        return status;
    }
    if (device->models.authentication == NULL) {
        return HL_STATUS_NO_MODEL;
    }
    if (user_store->user_count == 0) {
        return hl_access_is_open(device) ? HL_STATUS_NO_USERS : HL_STATUS_LOCKED;
    }
    if (name[0] != '\0' && hl_user_store_find(user_store, name) == NULL) {
        return HL_STATUS_NO_SUCH_USER;
    }
    return device->lock.wait_ms > 0 ? HL_STATUS_MUST_WAIT : HL_STATUS_OK;
}

hl_app_status hl_verify_begin(hl_device *device, const char name[HL_NAME_SIZE], bool watches) {
    const hl_app_status status = hl_access_count_attempt(device);
    if (status != HL_STATUS_OK) {
        return status;
    }
    const hl_user_store *user_store = &device->store.user_store;
    hl_candidates candidates = {0};
    for (size_t i = 0; i < user_store->user_count; i++) {
        const hl_user *user = user_store->users[i];
        const int16_t *template = hl_template_of(device, user);
        if (template != NULL && (name[0] == '\0' || memcmp(user->name, name, HL_NAME_SIZE) == 0)) {
            candidates.templates[candidates.count] = template;
            candidates.names[candidates.count++] = user->name;
        }
    }
    hl_pipeline_verify(&device->pipeline, device->models.authentication, &candidates, watches);
    return HL_STATUS_OK;
}

void hl_verify_end(hl_device *device, hl_reply *reply) {
    hl_pipeline_conclude(&device->pipeline, reply);
    hl_verify_update_lock(device);
    device->job.has_ended = true;
}

void hl_verify_collect(hl_device *device, hl_reply *reply) {
    const hl_pipeline *pipeline = &device->pipeline;
    const hl_verdict *verdict = &pipeline->verdict;
    hl_msg_verdict record = {.outcome = (uint8_t)verdict->outcome};
    memcpy(record.name, pipeline->wearer, HL_NAME_SIZE);
    // A wearable withholds these, because the scores would let an attacker hill-climb to a match.
    if (!device->store.is_wearable) {
        record.time = pipeline->last_beat;
        record.beats = verdict->beats;
        record.score = verdict->score;
        record.threshold = verdict->threshold;
    }
    hl_reply_add(reply, HL_TAG_VERDICT, &record, sizeof record);
    hl_device_drop_job(device);
}

void hl_verify_update_watch(hl_device *device) {
    hl_lock *lock = &device->lock;
    if (lock->state != HL_LOCK_STATE_MATCHED && device->pipeline.use == HL_BEATS_WATCH) {
        device->pipeline.use = HL_BEATS_UNUSED;
    }
    if (lock->state != HL_LOCK_STATE_MATCHED || device->pipeline.use != HL_BEATS_UNUSED) {
        return;
    }
    const int16_t *template =
        hl_template_of(device, hl_user_store_find(&device->store.user_store, lock->name));
    if (template == NULL) {
        hl_lock_close(lock, HL_LOCK_STATE_MISMATCH);
        return;
    }
    hl_pipeline_watch(&device->pipeline, device->models.authentication, template, lock->name);
}
