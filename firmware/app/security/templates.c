#include "security/templates.h"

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

static hl_app_status rebuild(hl_device *device, const hl_user *stored) {
    hl_pipeline *pipeline = &device->pipeline;
    const hl_settings settings = hl_settings_default();
    const int32_t end = HL_SAMPLE_END;
    hl_pipeline_monitor(pipeline, &settings);
    hl_pipeline_enrol(pipeline, device->models.authentication);
    for (uint8_t index = 0; index < stored->chunks; index++) {
        hl_chunk_reader reader;
        if (!hl_user_store_open_chunk(&device->store.user_store, stored, index, &reader)) {
            // Do not join the signal across a corrupted chunk.
            hl_pipeline_feed(pipeline, &end, 1, NULL);
            continue;
        }
        for (int32_t sample; hl_chunk_next(&reader, &sample);) {
            hl_pipeline_feed(pipeline, &sample, 1, NULL);
        }
    }
    hl_pipeline_feed(pipeline, &end, 1, NULL);

    int16_t features[HL_FEATURES_MAX];
    hl_user user = *stored;
    hl_template_make(device, &user, features);
    return hl_user_store_add_user(&device->store.user_store, &user, features);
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
