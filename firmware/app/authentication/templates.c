#include "authentication/templates.h"

#include <string.h>

#include "util/fixed_point.h"

void hl_template_make(hl_device *device, hl_user *user, int16_t features[HL_FEATURES_MAX]) {
    const hl_model *model = device->models.authentication;
    user->beats = hl_auth_finish(&device->pipeline.auth, features);
    user->model_hash = model->hash;
    user->feature_count = model->output_length;
}

static bool is_current(const hl_user *user, const hl_model *model) {
    return user->model_hash == model->hash && user->feature_count == model->output_length;
}

const int16_t *hl_template_of(const hl_device *device, const hl_user *user) {
    const hl_model *model = device->models.authentication;
    const bool exists = model != NULL && user != NULL && user->beats > 0 && is_current(user, model);
    return exists ? user->features : NULL;
}

void hl_template_merge(const hl_device *device, const hl_user *earlier, uint8_t visits,
                       hl_user *user, int16_t *features) {
    const int16_t *template = hl_template_of(device, earlier);
    if (template == NULL) {
        user->feature_count = 0; // so that the next refresh makes it from all the visits
        return;
    }
    hl_auth_add_visit(device->models.authentication, template, visits, features);
    user->beats = (uint8_t)hl_min(earlier->beats + user->beats, UINT8_MAX);
}

static void replay(hl_device *device, const hl_visit *visit) {
    hl_pipeline *pipeline = &device->pipeline;
    const hl_settings settings = hl_settings_default();
    const int32_t end = HL_SAMPLE_END;
    hl_pipeline_monitor(pipeline, &settings);
    hl_pipeline_enrol(pipeline, device->models.authentication);
    for (uint16_t index = visit->first_chunk; index < visit->end_chunk; index++) {
        hl_chunk_reader reader;
        if (!hl_user_store_open_chunk(&device->store.user_store, visit->enrolment, (uint8_t)index,
                                      &reader)) {
            // Do not join the signal across a corrupted chunk.
            hl_pipeline_feed(pipeline, &end, 1, NULL);
            continue;
        }
        for (int32_t sample; hl_chunk_next(&reader, &sample);) {
            hl_pipeline_feed(pipeline, &sample, 1, NULL);
        }
    }
    hl_pipeline_feed(pipeline, &end, 1, NULL);
}

// Adds the replayed visit to the template so far, which has `used` visits. A visit with too few
// beats is left out, unless there is nothing better. Returns whether it was used.
HL_NOINLINE static bool add_replayed(hl_device *device, hl_user *user, uint8_t used,
                                     int16_t *template) {
    int16_t features[HL_FEATURES_MAX];
    const uint8_t earlier_beats = user->beats;
    hl_template_make(device, user, features);
    const bool has_enough = user->beats >= HL_ENROL_BEATS_MIN;
    if (!has_enough && earlier_beats >= user->beats) {
        user->beats = earlier_beats;
        return false;
    }
    if (used > 0) {
        hl_auth_add_visit(device->models.authentication, template, used, features);
        user->beats = (uint8_t)hl_min(earlier_beats + user->beats, UINT8_MAX);
    }
    memcpy(template, features, user->feature_count * sizeof *features);
    return has_enough;
}

static hl_app_status rebuild(hl_device *device, const hl_user *stored) {
    const hl_visits visits = hl_user_visits(stored);
    int16_t template[HL_FEATURES_MAX] = {0};
    hl_user user = *stored;
    user.beats = 0;
    uint8_t used = 0;
    for (size_t i = 0; i < visits.count; i++) {
        replay(device, &visits.each[i]);
        used += add_replayed(device, &user, used, template);
    }
    return hl_user_store_add_user(&device->store.user_store, &user, template, &visits);
}

hl_app_status hl_templates_refresh(hl_device *device) {
    hl_user_store *user_store = &device->store.user_store;
    for (size_t i = 0; i < user_store->user_count && device->models.authentication != NULL; i++) {
        if (is_current(user_store->users[i], device->models.authentication)) {
            continue;
        }
        hl_app_status status = hl_user_store_reserve(user_store);
        if (status == HL_STATUS_OK) {
            status = rebuild(device, user_store->users[i]);
        }
        return status == HL_STATUS_OK ? HL_STATUS_BUSY : status;
    }
    return HL_STATUS_OK;
}
