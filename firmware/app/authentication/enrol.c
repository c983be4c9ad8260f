#include "authentication/enrol.h"

#include <string.h>

#include "authentication/templates.h"
#include "security/access.h"

hl_app_status hl_enrol_check(const hl_device *device, const char name[HL_NAME_SIZE], bool adds) {
    const hl_user_store *user_store = &device->store.user_store;
    const hl_user *user = hl_user_store_find(user_store, name);
    const bool is_new = user == NULL;
    // A grant may add a new user, but never replace an existing one.
    if (!hl_access_is_open(device) && !(device->lock.grant_ms > 0 && is_new)) {
        return HL_STATUS_LOCKED;
    }
    if (device->models.authentication == NULL) {
        return HL_STATUS_NO_MODEL;
    }
    if (name[0] == '\0') {
        return HL_STATUS_MALFORMED;
    }
    if (adds) {
        if (is_new) {
            return HL_STATUS_NO_SUCH_USER;
        }
        return hl_user_visits(user).count < HL_VISITS_MAX ? HL_STATUS_OK : HL_STATUS_VISITS_FULL;
    }
    return is_new && user_store->user_count == HL_USERS_MAX ? HL_STATUS_USERS_FULL : HL_STATUS_OK;
}

void hl_enrol_begin(hl_device *device, const char name[HL_NAME_SIZE], bool adds) {
    hl_user_store *user_store = &device->store.user_store;
    hl_ecg_buffer_close_chunk(&device->ecg_buffer);
    device->job = (hl_job){
        .kind = HL_JOB_ENROL,
        .adds_visit = adds,
        .is_granted = device->lock.grant_ms > 0 && hl_user_store_find(user_store, name) == NULL,
        .enrolment = hl_user_store_new_enrolment(user_store),
        .first_chunk = device->ecg_buffer.newest,
    };
    memcpy(device->job.name, name, HL_NAME_SIZE);
    hl_pipeline_enrol(&device->pipeline, device->models.authentication);
}

void hl_enrol_end(hl_device *device) {
    hl_job *job = &device->job;
    if (!job->has_ended) {
        hl_ecg_buffer_close_chunk(&device->ecg_buffer);
        job->end_chunk = device->ecg_buffer.newest;
        job->has_ended = device->pipeline.is_done = true;
    }
}

static void fail(hl_device *device, hl_app_status status) {
    device->job.failure = status;
    hl_enrol_end(device);
}

static void check_access(hl_device *device) {
    if (!device->job.is_granted && !hl_access_is_open(device)) {
        fail(device, HL_STATUS_LOCKED);
    }
}

void hl_enrol_review(hl_device *device) {
    const uint32_t chunks = device->ecg_buffer.newest - device->job.first_chunk + 1;
    check_access(device);
    hl_access_renew(device);
    if (device->pipeline.is_done || chunks >= HL_ENROLMENT_CHUNKS_MAX) {
        hl_enrol_end(device);
    }
}

static uint32_t next_chunk(const hl_job *job) {
    return job->first_chunk + job->chunks_stored;
}

bool hl_enrol_has_work(const hl_device *device) {
    const hl_job *job = &device->job;
    return job->kind == HL_JOB_ENROL && job->failure == HL_STATUS_OK &&
           next_chunk(job) != (job->has_ended ? job->end_chunk : device->ecg_buffer.newest);
}

bool hl_enrol_is_behind(const hl_device *device) {
    return hl_enrol_has_work(device) &&
           hl_ecg_buffer_is_about_to_drop(&device->ecg_buffer, next_chunk(&device->job));
}

void hl_enrol_work(hl_device *device) {
    hl_job *job = &device->job;
    const hl_chunk *chunk = hl_ecg_buffer_chunk(&device->ecg_buffer, next_chunk(job));
    const hl_app_status status = hl_user_store_add_chunk(&device->store.user_store, job->enrolment,
                                                         job->chunks_stored, chunk);
    if (status == HL_STATUS_OK) {
        job->chunks_stored++;
    } else if (status != HL_STATUS_BUSY) {
        fail(device, status);
    }
}

static hl_app_status store_user(hl_device *device, hl_user user, int16_t *features) {
    hl_user_store *user_store = &device->store.user_store;
    const hl_user *earlier = hl_user_store_find(user_store, user.name);
    hl_visits visits = {0};
    if (device->job.adds_visit && earlier != NULL) {
        visits = hl_user_visits(earlier);
        hl_template_merge(device, earlier, (uint8_t)visits.count, &user, features);
    }
    hl_visits_add(&visits, user.enrolment, user.chunks);
    return hl_user_store_add_user(user_store, &user, features, &visits);
}

// The key is written first: it has no effect without a user, so a power cut between the two writes
// is harmless.
static hl_app_status commit(hl_device *device, const hl_user *user, int16_t *features,
                            hl_reply *reply) {
    const bool is_first = !hl_store_is_protected(&device->store);
    const bool needs_key = is_first || !(device->store.user_store.state.flags & HL_STORE_HAS_KEY);
    hl_app_status status = needs_key ? hl_access_make_key(device, 0, reply) : HL_STATUS_OK;
    if (status == HL_STATUS_OK) {
        status = store_user(device, *user, features);
    }
    if (status != HL_STATUS_OK) {
        return status;
    }
    if (is_first) {
        device->lock = (hl_lock){.state = HL_LOCK_STATE_ENROLLED};
    }
    device->lock.grant_ms = 0;
    return HL_STATUS_OK;
}

hl_app_status hl_enrol_collect(hl_device *device, hl_reply *reply) {
    const hl_job *job = &device->job;
    if (hl_enrol_has_work(device)) {
        return HL_STATUS_BUSY;
    }
    int16_t features[HL_FEATURES_MAX];
    hl_user user = {.enrolment = job->enrolment, .chunks = job->chunks_stored};
    memcpy(user.name, job->name, HL_NAME_SIZE);
    hl_template_make(device, &user, features);
    const bool has_enough = user.beats >= HL_ENROL_BEATS_MIN;

    check_access(device);
    hl_app_status status = job->failure;
    if (status == HL_STATUS_OK && has_enough) {
        status = commit(device, &user, features, reply);
    }
    if (status == HL_STATUS_OK) {
        const hl_msg_enrolment result = {
            .time = device->store.is_wearable ? 0 : device->pipeline.last_beat,
            .outcome = has_enough ? HL_OUTCOME_ACCEPTED : HL_OUTCOME_UNDECIDED,
            .beats = user.beats,
        };
        hl_reply_add(reply, HL_TAG_ENROLMENT, &result, sizeof result);
    }
    if (status != HL_STATUS_BUSY) {
        hl_device_drop_job(device);
    }
    return status;
}
