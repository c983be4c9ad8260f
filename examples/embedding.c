// The Heartlock core inside a program of your own. docs/embedding.md says how to build it.
//
// It monitors one recording while it enrols the wearer, and then verifies a second one against
// them. A recording is a text file of whole microvolts at 250 Hz; on a board, read your ADC.
#include <inttypes.h>
#include <stdio.h>

#include "heartlock.h"

// `host quantize` writes one of these into each model's folder.
#include "af_model.h"
#include "authentication_model.h"
#include "beats_model.h"
#include "detection_model.h"
#include "vf_model.h"

#define RATE_PER_BPM 16

enum {
    EXIT_ACCEPTED = 0,
    EXIT_REJECTED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_TOO_FEW_BEATS = 4,
};

// The core keeps nothing of its own. All of its state is here, and too large for a small stack.
typedef struct {
    _Alignas(HL_MODEL_ALIGNMENT) int16_t arena[HL_ARENA_DEFAULT];
    hl_model detection, beats, af, vf, authentication;
    hl_monitor monitor;
    bool is_alarm_on;
    hl_auth auth;
    int16_t wearer[HL_FEATURES_MAX]; // to store it, store `authentication.hash` too
    hl_verdict verdict;
} application;

static bool load(application *app, hl_model *model, const uint8_t *blob, size_t size) {
    const hl_status status = hl_model_load(model, blob, size, app->arena, HL_ARENA_DEFAULT);
    if (status != HL_OK) {
        fprintf(stderr, "A model does not load: hl_status %d.\n", status);
    }
    return status == HL_OK;
}

static bool start(application *app) {
    const hl_settings settings = hl_settings_default();
    const hl_monitor_models models = {
        .detection = &app->detection, .beats = &app->beats, .af = &app->af};
    const bool is_ready =
        load(app, &app->detection, hl_detection_model, sizeof hl_detection_model) &&
        load(app, &app->beats, hl_beats_model, sizeof hl_beats_model) &&
        load(app, &app->af, hl_af_model, sizeof hl_af_model) &&
        load(app, &app->vf, hl_vf_model, sizeof hl_vf_model) &&
        load(app, &app->authentication, hl_authentication_model, sizeof hl_authentication_model) &&
        hl_monitor_init(&app->monitor, &settings, &models) == HL_OK &&
        hl_monitor_enable_vf(&app->monitor, &app->vf) == HL_OK;
    hl_monitor_enable_svt(&app->monitor);
    return is_ready;
}

// Times count samples.
static void print_event(const hl_event *event) {
    switch (event->kind) {
    case HL_EVENT_BEAT:
        printf("%" PRIu32 " beat %c\n", event->time, event->beat.label);
        break;
    case HL_EVENT_RHYTHM_ALARM:
        printf("%" PRIu32 " rhythm alarm\n", event->time);
        break;
    case HL_EVENT_ONSET:
        printf("%" PRIu32 " onset of kind %d, certain at %" PRIu32 "\n", event->time,
               event->onset.kind, event->onset.announced);
        break;
    case HL_EVENT_EPISODE:
        printf("%" PRIu32 " episode of kind %d until %" PRIu32 ", at %d bpm\n", event->time,
               event->episode.kind, event->episode.end, event->episode.heart_rate / RATE_PER_BPM);
        break;
    default: // a later core may add kinds
        break;
    }
}

static void monitor_and_enrol(void *context, const hl_event *event) {
    application *app = context;
    print_event(event);
    if (event->kind == HL_EVENT_BEAT) {
        hl_auth_add_beat(&app->auth, &app->monitor); // it ignores beats once it has enough
    }
}

static void decide(application *app) {
    const int16_t *const templates[] = {app->wearer};
    app->verdict = hl_auth_decide(&app->auth, templates, 1);
}

// The first verdict stands. Trying again and again would in the end let any stranger in.
static void verify(void *context, const hl_event *event) {
    application *app = context;
    if (event->kind == HL_EVENT_BEAT && app->verdict.outcome == HL_VERDICT_UNDECIDED &&
        hl_auth_add_beat(&app->auth, &app->monitor)) {
        decide(app);
    }
}

// Samples may come singly, as here, or in blocks of any size. The events are the same.
static void feed(application *app, int32_t sample, hl_event_handler handler) {
    hl_monitor_feed(&app->monitor, &sample, 1, handler, app);
    if (hl_monitor_alarm(&app->monitor) != app->is_alarm_on) {
        app->is_alarm_on = !app->is_alarm_on;
        puts(app->is_alarm_on ? "alarm on" : "alarm off"); // on a board, drive a buzzer
    }
}

static bool play(application *app, const char *path, hl_event_handler handler) {
    FILE *file = fopen(path, "r");
    if (file == NULL) {
        perror(path);
        return false;
    }
    int32_t sample;
    while (fscanf(file, "%" SCNd32, &sample) == 1) {
        feed(app, sample, handler);
    }
    const bool is_whole = feof(file);
    fclose(file);
    if (!is_whole) {
        fprintf(stderr, "%s must hold only whole microvolts, one to a line.\n", path);
        return false;
    }
    feed(app, HL_SAMPLE_END, handler); // this brings out the last beats
    return true;
}

static int too_few_beats(const char *path) {
    fprintf(stderr, "%s has too few good beats.\n", path);
    return EXIT_TOO_FEW_BEATS;
}

static int run(application *app, const char *enrolment, const char *probe) {
    hl_auth_begin(&app->auth, &app->authentication, HL_ENROL_BEATS);
    if (!play(app, enrolment, monitor_and_enrol)) {
        return EXIT_BAD_INPUT;
    }
    if (hl_auth_finish(&app->auth, app->wearer) < HL_ENROL_BEATS_MIN) {
        return too_few_beats(enrolment);
    }

    hl_auth_begin(&app->auth, &app->authentication, app->authentication.verify_beats);
    app->verdict.outcome = HL_VERDICT_UNDECIDED;
    if (!play(app, probe, verify)) {
        return EXIT_BAD_INPUT;
    }
    if (app->verdict.outcome == HL_VERDICT_UNDECIDED) {
        decide(app); // on the beats that there were
    }
    if (app->verdict.outcome == HL_VERDICT_UNDECIDED) {
        return too_few_beats(probe);
    }
    const bool is_wearer = app->verdict.outcome == HL_VERDICT_ACCEPTED;
    printf("%s with score %d\n", is_wearer ? "accepted" : "rejected", app->verdict.score);
    return is_wearer ? EXIT_ACCEPTED : EXIT_REJECTED;
}

int main(int count, char **arguments) {
    static application app;
    if (count != 3) {
        fprintf(stderr, "Give two recordings: one to monitor and enrol, and one to verify.\n");
        return EXIT_BAD_INPUT;
    }
    return start(&app) ? run(&app, arguments[1], arguments[2]) : EXIT_BAD_INPUT;
}
