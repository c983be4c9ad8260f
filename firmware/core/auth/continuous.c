// Continuous authentication. Each group of beats that matches the wearer renews a deadline.
//
// A mismatch alone proves little, because the true wearer has noise and ectopic beats too. So only
// matches count, and a stranger, a poor signal and no signal all end in the same timeout.
#include <string.h>

#include "heartlock.h"
#include "nn/model_format.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

#define REFERENCE_MEMORY 4 // groups, in each reference's moving average
#define PRIMARY_REFERENCE 0

// The deadline counts from the group's first beat, because the wearer may have changed after it.
static void renew_deadline(hl_watch *watch) {
    watch->deadline = watch->auth->group_time + HL_WATCH_PATIENCE;
}

// The beats go on being read in the way that matched.
static void start_group(hl_auth *auth) {
    const hl_second_reading reading = auth->second_reading;
    hl_auth_begin(auth, auth->model, auth->model->verify_beats);
    auth->second_reading = reading;
}

void hl_watch_begin(hl_watch *watch, hl_auth *auth, const int16_t *user_template) {
    watch->auth = auth;
    watch->lost = false;
    memcpy(watch->enrolled, user_template, auth->model->output_length * sizeof *user_template);
    for (size_t i = 0; i < HL_WATCH_REFERENCES; i++) {
        hl_auth_finish(auth, watch->references[i]);
    }
    watch->has_unmatched = false;
    watch->spare_reference = PRIMARY_REFERENCE + 1;
    renew_deadline(watch);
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
    // A dangerous rhythm has no beats to match, but it is the wearer's own.
    const hl_danger *danger = &monitor->danger;
    if (!watch->lost && danger->has_occurred && hl_elapsed(danger->start, watch->deadline) > 0) {
        watch->deadline = hl_later_of(watch->deadline, danger->end + HL_WATCH_PATIENCE);
    }
    watch->lost |= hl_elapsed(watch->deadline, monitor->recording.end) >= 0;
    *since = watch->deadline;
    return watch->lost;
}

static void update_reference(const hl_watch *watch, int16_t *reference, const int16_t *features) {
    for (size_t i = 0; i < watch->auth->model->output_length; i++) {
        reference[i] = hl_moving_average(reference[i], features[i], REFERENCE_MEMORY);
    }
}

static void mark_used(hl_watch *watch, uint8_t reference) {
    if (reference == watch->spare_reference) {
        watch->spare_reference = (uint8_t)(reference % (HL_WATCH_REFERENCES - 1) + 1);
    }
}

static bool is_match(const hl_watch *watch, const int16_t *features, const int16_t *reference) {
    const hl_model *model = watch->auth->model;
    return hl_auth_score(model, features, reference) >=
           hl_model_decision_of(model)->watch_threshold;
}

// Returns whether the features match the template or a reference, and moves that reference towards
// them. Posture and heart rate change the ECG, but slowly enough to track.
static bool match_and_adapt(hl_watch *watch, const int16_t *features) {
    for (uint8_t i = 0; i < HL_WATCH_REFERENCES; i++) {
        if (is_match(watch, features, watch->references[i]) ||
            (i == PRIMARY_REFERENCE && is_match(watch, features, watch->enrolled))) {
            update_reference(watch, watch->references[i], features);
            mark_used(watch, i);
            return true;
        }
    }
    return false;
}

// An unmatched group just before a match is taken to be the wearer's too, such as ectopic or paced
// beats. It replaces the least recently used secondary reference.
static void adopt_unmatched(hl_watch *watch) {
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
    const bool is_wearer = match_and_adapt(watch, features);
    if (!is_wearer) {
        memcpy(watch->unmatched, features, watch->auth->model->output_length * sizeof *features);
    } else {
        renew_deadline(watch);
        if (watch->has_unmatched) {
            adopt_unmatched(watch);
        }
    }
    watch->has_unmatched = !is_wearer;
    start_group(watch->auth);
}
