// Drives the core with hostile signals and damaged models, for the sanitizers to watch.
// Every buffer is on the heap at its exact size, so that any overrun is caught.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "af_model.h"
#include "authentication_model.h"
#include "beats_model.h"
#include "crc32.h"
#include "detection_model.h"
#include "heartlock.h"

#define SIGNAL_LENGTH (300 * HL_SAMPLE_RATE)
#define CHUNK_MAX 97
#define DAMAGED_MODELS 1500
#define DAMAGED_MODEL_SIGNAL_LENGTH (9 * HL_SAMPLE_RATE)
#define MODEL_TABLES_SIZE 464
#define HASHED_FROM 8

typedef int32_t (*generator)(size_t time);

typedef struct {
    hl_model model, detection, classes, af;
    hl_monitor *monitor;
    hl_auth *auth;
    size_t beats, decisions;
} rig;

static uint32_t random_word(void) {
    static uint32_t state = 1;
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return state;
}

static int32_t flat(size_t time) {
    (void)time;
    return INT32_MAX;
}

static int32_t any_word(size_t time) {
    (void)time;
    return (int32_t)random_word();
}

static int32_t full_scale_square(size_t time) {
    return time / 9 % 2 ? INT32_MAX : HL_SAMPLE_END + 1;
}

static int32_t unclipped_square(size_t time) {
    return time / 9 % 2 ? 7900 : -7900;
}

static int32_t unclipped_noise(size_t time) {
    (void)time;
    return (int32_t)(random_word() % 15000);
}

static int32_t huge_beats(size_t time) {
    const size_t phase = time % 130;
    return phase < 8 ? 16000 : phase < 16 ? -15000 : 0;
}

static int32_t beats_with_marks(size_t time) {
    const uint32_t draw = random_word() % 3000;
    return draw < 3 ? HL_SAMPLE_GAP + (int32_t)draw : huge_beats(time) / 10;
}

// Beats of any size, at any interval from a flutter's to a long pause.
static int32_t wild_beats(size_t time) {
    static size_t next_beat;
    static int32_t height;
    if (time == 0 || time > next_beat + 8) {
        next_beat = time + 45 + random_word() % (random_word() % 20 ? 200 : 4000);
        height = (16000 >> random_word() % 9) * (random_word() % 2 ? 1 : -1);
    }
    return (time >= next_beat ? height : 0) + (int32_t)(random_word() % 9);
}

static void decide(rig *state) {
    int16_t *features = malloc(state->model.output_length * sizeof *features);
    state->decisions += hl_auth_finish(state->auth, features) > 0;
    hl_auth_score(&state->model, features, features);
    free(features);
    hl_auth_begin(state->auth, &state->model, state->model.verify_beats);
}

static void on_event(void *context, const hl_event *event) {
    rig *state = context;
    if (event->kind == HL_EVENT_BEAT) {
        state->beats++;
        if (hl_auth_add_beat(state->auth, state->monitor)) {
            decide(state);
        }
    }
}

static void play(rig *state, generator signal, size_t length) {
    const hl_settings settings = hl_settings_default();
    const hl_monitor_models models = {&state->detection, &state->classes, &state->af};
    if (hl_monitor_init(state->monitor, &settings, &models) != HL_OK) {
        return; // a damaged model can claim another task
    }
    hl_auth_begin(state->auth, &state->model, state->model.verify_beats);
    for (size_t time = 0; time < length;) {
        const size_t count = 1 + random_word() % CHUNK_MAX;
        int32_t *chunk = malloc(count * sizeof *chunk);
        for (size_t i = 0; i < count; i++) {
            chunk[i] = signal(time++);
        }
        hl_monitor_feed(state->monitor, chunk, count, on_event, state);
        free(chunk);
    }
    const int32_t end = HL_SAMPLE_END;
    hl_monitor_feed(state->monitor, &end, 1, on_event, state);
    hl_monitor_summary(state->monitor);
    decide(state);
}

// The hash is made right again, so that the damage reaches the checks behind it.
static bool try_damaged(rig *state, hl_model *model) {
    const hl_model sound = *model;
    uint8_t *blob = malloc(sound.size);
    memcpy(blob, sound.blob, sound.size);
    blob[random_word() % MODEL_TABLES_SIZE] = (uint8_t)random_word();
    const uint32_t hash = hl_crc32(&blob[HASHED_FROM], sound.size - HASHED_FROM);
    memcpy(&blob[HASHED_FROM - sizeof hash], &hash, sizeof hash);

    const bool loads = hl_model_load(model, blob, sound.size) == HL_OK;
    if (loads) {
        play(state, huge_beats, DAMAGED_MODEL_SIGNAL_LENGTH);
    }
    free(blob);
    *model = sound;
    return loads;
}

int main(void) {
    rig state = {.monitor = malloc(sizeof(hl_monitor)), .auth = malloc(sizeof(hl_auth))};
    if (hl_model_load(&state.model, hl_authentication_model, sizeof hl_authentication_model) ||
        hl_model_load(&state.detection, hl_detection_model, sizeof hl_detection_model) ||
        hl_model_load(&state.classes, hl_beats_model, sizeof hl_beats_model) ||
        hl_model_load(&state.af, hl_af_model, sizeof hl_af_model)) {
        return EXIT_FAILURE;
    }
    const generator signals[] = {
        flat,       any_word,         full_scale_square, unclipped_square, unclipped_noise,
        huge_beats, beats_with_marks, wild_beats};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        play(&state, signals[i], SIGNAL_LENGTH);
    }
    // Again with every peak taken for a beat, so that the later stages meet these signals too.
    state.detection.threshold = INT16_MIN;
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        play(&state, signals[i], SIGNAL_LENGTH);
    }
    hl_model *const models[] = {&state.model, &state.detection, &state.classes, &state.af};
    size_t loaded = 0;
    for (size_t i = 0; i < DAMAGED_MODELS; i++) {
        loaded += try_damaged(&state, models[i % (sizeof models / sizeof *models)]);
    }
    printf("%zu %zu %zu\n", state.beats, state.decisions, loaded);
    free(state.monitor);
    free(state.auth);
    return EXIT_SUCCESS;
}
