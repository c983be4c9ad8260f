// Continuous authentication. Each group of beats that matches the wearer renews a deadline.
//
// A mismatch by itself proves little, because the true wearer has noise and ectopic beats too. So
// only matches count, and a stranger, a poor signal and no signal all end the same way.
#include <string.h>

#include "heartlock.h"
#include "nn/model_format.h"
#include "util/fixed_point.h"

#define SHAPE_MEMORY 4
#define USUAL 0

// The deadline counts from a group's first beat, which was surely the wearer's.
static void renew(hl_watch *watch) {
    watch->deadline = watch->auth->group_time + HL_WATCH_PATIENCE;
}

static void start_group(hl_auth *auth) {
    hl_auth_begin(auth, auth->model, auth->model->verify_beats);
}

void hl_watch_begin(hl_watch *watch, hl_auth *auth, const int16_t *user_template) {
    watch->auth = auth;
    watch->lost = false;
    memcpy(watch->enrolled, user_template, auth->model->output_length * sizeof *user_template);
    for (size_t i = 0; i < HL_WATCH_REFERENCES; i++) {
        hl_auth_finish(auth, watch->references[i]);
    }
    watch->has_unmatched = false;
    watch->spare_reference = USUAL + 1;
    renew(watch);
    start_group(auth);
}

void hl_watch_resume(hl_watch *watch, hl_auth *auth, const hl_model *model,
                     const int16_t *user_template, const hl_monitor *monitor) {
    hl_auth_begin(auth, model, model->verify_beats);
    auth->group_time = monitor->recording.end;
    hl_watch_begin(watch, auth, user_template);
    for (size_t i = 0; i < HL_WATCH_REFERENCES; i++) {
        memcpy(watch->references[i], watch->enrolled, sizeof watch->enrolled);
    }
}

bool hl_watch_is_lost(hl_watch *watch, const hl_monitor *monitor, uint32_t *since) {
    watch->lost |= hl_elapsed(watch->deadline, monitor->recording.end) >= 0;
    *since = watch->deadline;
    return watch->lost;
}

static void remember(const hl_watch *watch, int16_t *shape, const int16_t *features) {
    for (size_t i = 0; i < watch->auth->model->output_length; i++) {
        shape[i] = hl_moving_average(shape[i], features[i], SHAPE_MEMORY);
    }
}

static void mark_used(hl_watch *watch, uint8_t shape) {
    if (shape == watch->spare_reference) {
        watch->spare_reference = (uint8_t)(shape % (HL_WATCH_REFERENCES - 1) + 1);
    }
}

static bool matches(const hl_watch *watch, const int16_t *features, const int16_t *shape) {
    const hl_model *model = watch->auth->model;
    return hl_auth_score(model, features, shape) >= hl_model_decision_of(model)->watch_threshold;
}

// Posture and heart rate move a beat away from its enrolment, but slowly enough to follow.
static bool follow(hl_watch *watch, const int16_t *features) {
    for (uint8_t i = 0; i < HL_WATCH_REFERENCES; i++) {
        if (matches(watch, features, watch->references[i]) ||
            (i == USUAL && matches(watch, features, watch->enrolled))) {
            remember(watch, watch->references[i], features);
            mark_used(watch, i);
            return true;
        }
    }
    return false;
}

// What lay between two matches was the wearer too: in bigeminy, say, or paced.
static void adopt_doubtful(hl_watch *watch) {
    memcpy(watch->references[watch->spare_reference], watch->unmatched, sizeof watch->unmatched);
    mark_used(watch, watch->spare_reference);
}

void hl_watch_add_beat(hl_watch *watch, const hl_monitor *monitor) {
    uint32_t since;
    if (hl_watch_is_lost(watch, monitor, &since) || !hl_auth_add_beat(watch->auth, monitor)) {
        return;
    }
    int16_t features[HL_FEATURES_MAX];
    hl_auth_finish(watch->auth, features);
    const bool is_wearer = follow(watch, features);
    if (!is_wearer) {
        memcpy(watch->unmatched, features, watch->auth->model->output_length * sizeof *features);
    } else {
        renew(watch);
        if (watch->has_unmatched) {
            adopt_doubtful(watch);
        }
    }
    watch->has_unmatched = !is_wearer;
    start_group(watch->auth);
}
