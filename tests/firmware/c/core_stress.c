// Drives the core with hostile signals and damaged models, for the sanitizers to watch.
// Every buffer is on the heap at its exact size, so that any overrun is caught.
// The arguments are the files of the models: detection, beats, AF, VF, and any for authentication.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "heartlock.h"
#include "nn/model_format.h"
#include "util/crc32.h"

#define SIGNAL_LENGTH (100 * HL_SAMPLE_RATE)
#define CHUNK_MAX 97
#define DAMAGED_COPIES 250
#define DAMAGED_MODEL_SIGNAL_LENGTH (9 * HL_SAMPLE_RATE)
#define BLOB_SIZE_MAX (128 * 1024)
#define HASHED_FROM 8

enum {
    DETECTION,
    CLASSES,
    AF,
    VF,
    AUTHENTICATION,
    MODEL_COUNT
};

typedef int32_t (*generator)(size_t time);

typedef struct {
    hl_model models[MODEL_COUNT];
    hl_monitor *monitor;
    hl_auth *auth;
    hl_watch *watch;
    int16_t *user_template;
    bool is_watching;
    size_t beats, decisions, damaged_models_run;
} stress_test;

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

// All of a VF window's energy in one or two points.
static int32_t lone_spikes(size_t time) {
    return (time % 700 < 2 ? 16000 : 0) + (int32_t)(random_word() % 9);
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

static void begin_attempt(stress_test *state) {
    const hl_model *model = &state->models[AUTHENTICATION];
    hl_auth_begin(state->auth, model, model->verify_beats);
    state->is_watching = false;
}

// Each attempt is judged against the one before, so that every outcome comes up.
static void decide(stress_test *state) {
    const int16_t *const templates[] = {state->user_template};
    const hl_outcome outcome = hl_auth_decide(state->auth, templates, 1).outcome;
    state->decisions++;
    if (outcome == HL_VERDICT_UNDECIDED) {
        return;
    }
    hl_auth_finish(state->auth, state->user_template);
    if (outcome == HL_VERDICT_ACCEPTED && random_word() % 4 == 0) {
        hl_watch_begin(state->watch, state->auth, state->user_template);
        state->is_watching = true;
    } else {
        begin_attempt(state);
    }
}

static void on_event(void *context, const hl_event *event) {
    stress_test *state = context;
    if (event->kind != HL_EVENT_BEAT) {
        return;
    }
    state->beats++;
    uint32_t since;
    if (!state->is_watching) {
        if (hl_auth_add_beat(state->auth, state->monitor)) {
            decide(state);
        }
    } else if (hl_watch_is_lost(state->watch, state->monitor, &since)) {
        begin_attempt(state);
    } else {
        hl_watch_add_beat(state->watch, state->monitor);
    }
}

static void play(stress_test *state, generator signal, size_t length) {
    const hl_model *models = state->models;
    const hl_settings settings = hl_settings_default();
    const hl_monitor_models chosen = {&models[DETECTION], &models[CLASSES], &models[AF]};
    if (hl_monitor_init(state->monitor, &settings, &chosen) != HL_OK ||
        hl_monitor_enable_vf(state->monitor, &models[VF]) != HL_OK ||
        models[AUTHENTICATION].task != HL_TASK_AUTHENTICATION) {
        return; // a damaged model can claim another task
    }
    state->user_template = calloc(models[AUTHENTICATION].output_length, sizeof(int16_t));
    begin_attempt(state);
    for (size_t time = 0; time < length;) {
        const size_t count = 1 + random_word() % CHUNK_MAX;
        int32_t *chunk = malloc(count * sizeof *chunk);
        for (size_t i = 0; i < count; i++) {
            chunk[i] = signal(time++);
        }
        hl_monitor_feed(state->monitor, chunk, count, on_event, state);
        hl_monitor_alarm(state->monitor);
        free(chunk);
    }
    const int32_t end = HL_SAMPLE_END;
    hl_monitor_feed(state->monitor, &end, 1, on_event, state);
    hl_monitor_summary(state->monitor);
    if (!state->is_watching) {
        decide(state);
    }
    free(state->user_template);
}

static void play_all(stress_test *state) {
    const generator signals[] = {
        flat,       any_word,         full_scale_square, unclipped_square, unclipped_noise,
        huge_beats, beats_with_marks, wild_beats,        lone_spikes};
    hl_model *detection = &state->models[DETECTION];
    const int16_t threshold = detection->threshold;
    const int16_t vf_threshold = state->models[VF].threshold;
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        play(state, signals[i], SIGNAL_LENGTH);
        // Again with every peak taken for a beat, so that the later stages meet the signal too.
        detection->threshold = INT16_MIN;
        play(state, signals[i], SIGNAL_LENGTH);
        // And with every window taken for a tachyarrhythmia.
        state->models[VF].threshold = INT16_MIN;
        play(state, signals[i], SIGNAL_LENGTH / 4);
        state->models[VF].threshold = vf_threshold;
        detection->threshold = threshold;
    }
}

// On success the model owns `blob`, and an arena of just the length that it asks for.
static bool load(hl_model *model, uint8_t *blob, size_t size) {
    const size_t length = ((const hl_model_header *)(const void *)blob)->arena_length;
    int16_t *arena = malloc(length * sizeof *arena);
    if (hl_model_load(model, blob, size, arena, length) == HL_OK) {
        return true;
    }
    free(arena);
    free(blob);
    return false;
}

static void unload(hl_model *model) {
    free(model->arena);
    free((void *)model->blob);
}

static void load_file(hl_model *model, const char *path) {
    FILE *file = fopen(path, "rb");
    uint8_t *bytes = malloc(BLOB_SIZE_MAX);
    const size_t size = file == NULL ? 0 : fread(bytes, 1, BLOB_SIZE_MAX, file);
    if (size == 0 || !load(model, realloc(bytes, size), size)) {
        fprintf(stderr, "cannot load %s\n", path);
        exit(EXIT_FAILURE);
    }
    fclose(file);
}

// A byte of the tables at the start, of a layer's columns or details, or of the decision.
static size_t place_to_damage(const hl_model *model) {
    const hl_model_header *header = hl_model_header_of(model);
    const hl_model_layer *layers = hl_model_layers(header);
    switch (random_word() % 4) {
    case 0:
        return layers[random_word() % header->layer_count].extra +
               random_word() % sizeof(hl_model_details);
    case 1:
        return header->decision + random_word() % sizeof(hl_model_decision);
    default:
        return random_word() %
               (size_t)((const uint8_t *)&layers[header->layer_count] - model->blob);
    }
}

// The hash is made right again, so that the damage reaches the checks behind it.
static void try_damaged(stress_test *state, hl_model *model) {
    const hl_model sound = *model;
    for (size_t copy = 0; copy < DAMAGED_COPIES; copy++) {
        uint8_t *blob = malloc(sound.size);
        memcpy(blob, sound.blob, sound.size);
        blob[place_to_damage(&sound) % sound.size] = (uint8_t)(random_word() >> random_word() % 32);
        const uint32_t hash = hl_crc32(&blob[HASHED_FROM], sound.size - HASHED_FROM);
        memcpy(&blob[HASHED_FROM - sizeof hash], &hash, sizeof hash);
        if (load(model, blob, sound.size)) {
            play(state, huge_beats, DAMAGED_MODEL_SIGNAL_LENGTH);
            state->damaged_models_run++;
            unload(model);
        }
    }
    *model = sound;
}

int main(int count, char **arguments) {
    stress_test state = {.monitor = malloc(sizeof(hl_monitor)),
                         .auth = malloc(sizeof(hl_auth)),
                         .watch = malloc(sizeof(hl_watch))};
    char **paths = &arguments[1];
    for (size_t i = 0; i < MODEL_COUNT; i++) {
        load_file(&state.models[i], paths[i]);
    }
    for (size_t i = 0; i < AUTHENTICATION; i++) {
        try_damaged(&state, &state.models[i]);
    }
    hl_model *model = &state.models[AUTHENTICATION];
    for (int i = AUTHENTICATION; i < count - 1; i++) {
        unload(model);
        load_file(model, paths[i]);
        play_all(&state);
        try_damaged(&state, model);
    }
    printf("%zu %zu %zu\n", state.beats, state.decisions, state.damaged_models_run);
    for (size_t i = 0; i < MODEL_COUNT; i++) {
        unload(&state.models[i]);
    }
    free(state.monitor);
    free(state.auth);
    free(state.watch);
    return EXIT_SUCCESS;
}
