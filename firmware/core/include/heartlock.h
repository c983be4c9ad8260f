// The Heartlock core: heartbeat monitoring and ECG authentication in integers.
//
// The core has no heap, no floating point and no state of its own; the caller owns every struct.
// Nothing here is reentrant on one struct, so call it from one context and not from an interrupt.
#ifndef HEARTLOCK_H
#define HEARTLOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    HL_OK = 0,
    HL_ERROR_SETTING = -1,
    HL_ERROR_MODEL_CORRUPT = -2,
    HL_ERROR_MODEL_NEWER = -3,
    HL_ERROR_MODEL_TOO_BIG = -4,
    HL_ERROR_MODEL_TASK = -5,
} hl_status;

// ---- Samples ----------------------------------------------------------------------------------

// Samples are microvolts at this rate. Any offset is fine: the core removes it, and keeps a swing
// of 16 mV either way. All times count samples and wrap at 2^32.
#define HL_SAMPLE_RATE 250

// Larger magnitudes are clamped to this.
#define HL_SAMPLE_LIMIT 4000000

// Marks that stand in place of a sample. A gap or lead-off mark takes one sample period. The end
// mark takes none: it reports the beats still pending, and what follows is a new recording.
#define HL_SAMPLE_GAP INT32_MIN
#define HL_SAMPLE_LEAD_OFF (INT32_MIN + 1)
#define HL_SAMPLE_END (INT32_MIN + 2)

// ---- Models -----------------------------------------------------------------------------------

#define HL_MODEL_ALIGNMENT 8
#define HL_MODEL_NAME_SIZE 16

// A network works in an arena of 16-bit values. The default models need no more than the first of
// these sizes, and no model more than the second.
#define HL_ARENA_DEFAULT 512
#define HL_ARENA_MAX 32768

typedef enum {
    HL_TASK_AUTHENTICATION = 1,
    HL_TASK_DETECTION = 2,
    HL_TASK_BEATS = 3,
    HL_TASK_AF = 4,
} hl_task;

// A checked view of a model blob. Read it, but let hl_model_load() fill it.
typedef struct {
    const uint8_t *blob;
    int16_t *arena;
    uint32_t size;
    uint32_t hash;                 // features compare only with features of the same hash
    char name[HL_MODEL_NAME_SIZE]; // zero-terminated
    uint8_t task;                  // an hl_task
    uint8_t verify_beats;          // the fewest valid beats in a decision
    int16_t threshold;             // the least score that counts: for authentication a cosine, Q14
    uint16_t output_length;        // at most HL_FEATURES_MAX
    uint16_t arena_length;         // how much of the arena it uses
} hl_model;

// Checks every size, offset and index, so that no blob that loads can make the core overrun
// memory. `blob` and `arena` must be aligned to HL_MODEL_ALIGNMENT and outlive `model`; `size` may
// exceed the blob. Nothing stays in the arena between calls, so all models may share one.
hl_status hl_model_load(hl_model *model, const void *blob, size_t size, int16_t *arena,
                        size_t arena_length);

// ---- Monitoring -------------------------------------------------------------------------------

// How many standard deviations of cosine distance make a beat an outlier, in quarters.
typedef enum {
    HL_GAMMA_QUARTER = 1,
    HL_GAMMA_HALF = 2,
    HL_GAMMA_ONE = 4,
    HL_GAMMA_TWO = 8,
} hl_gamma;

// Start from hl_settings_default(), so that settings added later keep their defaults.
typedef struct {
    uint8_t rhythm_threshold; // spread of heart rate that raises the alarm, in 1/16 bpm
    uint8_t gamma;            // an hl_gamma, for the shape anomaly
    uint16_t pause_ms;        // the shortest interval that is a pause; at least 1000
    uint8_t bradycardia_bpm;  // slower than this is bradycardia; 0 for never
    uint8_t tachycardia_bpm;  // faster than this is tachycardia; above `bradycardia_bpm`
    uint8_t run_beats;        // ventricular beats in a row that make a run; at least 2
    uint8_t bigeminy_cycles;  // alternating ventricular beats that make bigeminy; at least 2
} hl_settings;

typedef enum {
    HL_CLASS_NORMAL = 'N',
    HL_CLASS_SUPRAVENTRICULAR = 'S',
    HL_CLASS_VENTRICULAR = 'V',
    HL_CLASS_FUSION = 'F',
    HL_CLASS_UNKNOWN = 'Q',
} hl_beat_class;

typedef enum {
    HL_QUALITY_GOOD = 0,
    HL_QUALITY_NOISY = 1,      // beats, but no alarms, episodes or authentication
    HL_QUALITY_UNREADABLE = 2, // missing, flat, clipped or only hum: no beats
} hl_quality;

typedef enum {
    HL_EPISODE_AF = 0,
    HL_EPISODE_PAUSE = 1,
    HL_EPISODE_BRADYCARDIA = 2,
    HL_EPISODE_TACHYCARDIA = 3,
    HL_EPISODE_VENTRICULAR_RUN = 4,
    HL_EPISODE_BIGEMINY = 5,
} hl_episode_kind;

// Later releases may add kinds, so ignore those you do not know.
typedef enum {
    HL_EVENT_BEAT = 1,
    HL_EVENT_RHYTHM_ALARM = 2,
    HL_EVENT_SHAPE_ANOMALY = 3,
    HL_EVENT_QUALITY = 4,
    HL_EVENT_EPISODE = 5,
} hl_event_kind;

typedef struct {
    hl_event_kind kind;
    uint32_t time; // of the R peak, the change of quality or the episode's start
    union {
        struct {
            uint16_t interval; // samples since the last beat; 0 at the start and across a gap
            uint8_t label;     // an hl_beat_class
        } beat;
        struct {
            uint16_t spread; // standard deviation of the last three heart rates, in 1/16 bpm
        } rhythm_alarm;
        struct {
            uint32_t start, end; // first and last of the 30 beats; `time` is the oddest one
            uint16_t distance;   // that beat's cosine distance from their mean, Q14
            uint8_t beats;       // how many of the 30 are anomalous
        } shape_anomaly;
        struct {
            uint8_t state; // an hl_quality, from `time` on
        } quality;
        struct {
            uint32_t end; // it is reported once it has ended
            uint8_t kind; // an hl_episode_kind
        } episode;
    };
} hl_event;

// `event` is valid only during the call.
typedef void (*hl_event_handler)(void *context, const hl_event *event);

// Without `beats` every beat is HL_CLASS_UNKNOWN, and without `af` there are no AF episodes.
typedef struct {
    const hl_model *detection;
    const hl_model *beats;
    const hl_model *af;
} hl_monitor_models;

// Each is 0 if there were too few beats. Variability counts only normal beats in a good signal.
typedef struct {
    uint16_t heart_rate;       // 1/16 bpm
    uint16_t sdnn;             // 1/16 ms
    uint16_t rmssd;            // 1/16 ms
    uint32_t normal_intervals; // behind those two
} hl_summary;

typedef struct hl_monitor hl_monitor;

hl_settings hl_settings_default(void);

bool hl_settings_are_valid(const hl_settings *settings);

// Starts at time 0. Both structs are copied, but the models must outlive `monitor`.
hl_status hl_monitor_init(hl_monitor *monitor, const hl_settings *settings,
                          const hl_monitor_models *models);

// Takes samples and marks, and calls `handler` for each event. The events do not depend on how the
// samples are divided between calls. Each beat is reported within 3 s.
void hl_monitor_feed(hl_monitor *monitor, const int32_t *samples, size_t count,
                     hl_event_handler handler, void *context);

// Changes the settings of a monitor that is running.
hl_status hl_monitor_configure(hl_monitor *monitor, const hl_settings *settings);

typedef enum {
    HL_ONSET_NONE = 0,
    HL_ONSET_SUSPECTED = 1, // it may yet come to nothing
    HL_ONSET_CERTAIN = 2,   // an HL_EVENT_EPISODE with this start will follow
} hl_onset;

// Says whether an episode of this kind is under way and, if so, when it began. Its event comes only
// at its end, which may be days later. Call it between calls to hl_monitor_feed().
hl_onset hl_monitor_onset(const hl_monitor *monitor, hl_episode_kind kind, uint32_t *start);

// Over everything since hl_monitor_init().
hl_summary hl_monitor_summary(const hl_monitor *monitor);

// ---- Authentication ---------------------------------------------------------------------------

#define HL_ENROL_BEATS 30
#define HL_ENROL_BEATS_MIN 8
#define HL_USERS_MAX 8

// Averages a model's features over valid beats. An enrolment keeps the result as its template, and
// a verification scores the result against templates.
typedef struct hl_auth hl_auth;

// `model` must outlive `auth`. `beats` is HL_ENROL_BEATS or the model's `verify_beats`.
void hl_auth_begin(hl_auth *auth, const hl_model *model, uint8_t beats);

// Call it from the event handler for each HL_EVENT_BEAT. True once there are enough valid beats.
bool hl_auth_add_beat(hl_auth *auth, const hl_monitor *monitor);

// Writes the model's `output_length` features and returns the number of valid beats behind them,
// which is fewer than asked for if the input ended early.
uint8_t hl_auth_finish(hl_auth *auth, int16_t *features);

// Cosine similarity of two feature vectors, Q14.
int16_t hl_auth_score(const hl_model *model, const int16_t *first, const int16_t *second);

typedef enum {
    HL_VERDICT_ACCEPTED = 0,
    HL_VERDICT_REJECTED = 1,
    HL_VERDICT_UNDECIDED = 2,
} hl_outcome;

typedef struct {
    hl_outcome outcome;
    uint8_t user;  // the index of the most alike template
    uint8_t beats; // valid beats so far
    int16_t score, threshold;
} hl_verdict;

// Call it whenever hl_auth_add_beat() returns true. If it is undecided, go on adding beats. Call it
// once more if the input ends first; it is then undecided only for too few valid beats.
// The threshold rises with `count`, up to HL_USERS_MAX, so that more users let no more strangers
// in.
hl_verdict hl_auth_decide(hl_auth *auth, const int16_t *const *templates, size_t count);

// ---- Continuous authentication ----------------------------------------------------------------

// The wearer counts as gone once nothing has matched them for this many samples.
#define HL_WATCH_PATIENCE (29 * HL_SAMPLE_RATE)

typedef struct hl_watch hl_watch;

// Call it when `auth` has accepted the user with this template. The watch takes `auth` over.
void hl_watch_begin(hl_watch *watch, hl_auth *auth, const int16_t *user_template);

// Follows a user who was accepted earlier, when `auth` has been used for something else since.
void hl_watch_resume(hl_watch *watch, hl_auth *auth, const hl_model *model,
                     const int16_t *user_template, const hl_monitor *monitor);

// Call it from the event handler for each HL_EVENT_BEAT.
void hl_watch_add_beat(hl_watch *watch, const hl_monitor *monitor);

// Call it after each hl_monitor_feed(). Once true it stays true, and `since` is when it became so.
bool hl_watch_is_lost(hl_watch *watch, const hl_monitor *monitor, uint32_t *since);

#include "heartlock_state.h"

#ifdef __cplusplus
}
#endif

#endif
