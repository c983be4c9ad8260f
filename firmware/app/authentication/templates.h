// Makes users' templates: from a new signal, or from the stored one when the model has changed.
#ifndef HL_TEMPLATES_H
#define HL_TEMPLATES_H

#include "device.h"

// Rebuilds one template that another model made, and returns HL_STATUS_BUSY. Returns HL_STATUS_OK
// once all are current. A rebuild restarts the monitor.
hl_app_status hl_templates_refresh(hl_device *device);

// The user's template, or null if `user` is null or has no template for the running model.
const int16_t *hl_template_of(const hl_device *device, const hl_user *user);

// Averages the enrolled beats into `features`, and sets the user's `beats`, `model_hash` and
// `feature_count`.
void hl_template_make(hl_device *device, hl_user *user, int16_t features[HL_FEATURES_MAX]);

// Makes `features` and `user`, which are a new visit's, stand for the `visits` of `earlier` too.
void hl_template_merge(const hl_device *device, const hl_user *earlier, uint8_t visits,
                       hl_user *user, int16_t *features);

#endif
