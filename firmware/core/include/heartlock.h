// The Heartlock core: heartbeat monitoring and ECG authentication in integers.
//
// The core has no heap, no floating point and no state of its own; the caller owns every struct. No
// function is reentrant on one struct, so call the core from one context and not from an interrupt.
// Q14 is fixed point with 16384 for 1.
#ifndef HEARTLOCK_H
#define HEARTLOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// The result of a function that can fail.
typedef enum {
    HL_OK = 0,
    HL_ERROR_SETTING = -1,       // a setting is out of range, or the arena is null or misaligned
    HL_ERROR_MODEL_CORRUPT = -2, // the blob is damaged, misaligned or not a model
    HL_ERROR_MODEL_NEWER = -3,   // the model needs a later release
    HL_ERROR_MODEL_TOO_BIG = -4, // the model exceeds the arena or this build's limits
    HL_ERROR_MODEL_TASK = -5,    // a required model is missing, or is for another task
} hl_status;

// ---- Samples ----------------------------------------------------------------------------------

// Samples are microvolts at this rate, in Hz. The core removes any offset, and keeps a swing of 16
// mV either way. All times count samples and wrap at 2^32.
#define HL_SAMPLE_RATE 250

// Larger magnitudes are clamped to this many microvolts.
#define HL_SAMPLE_LIMIT 4000000

// Marks to feed in place of a sample. A gap or lead-off mark takes one sample period. The end mark
// takes none: it flushes the pending beats, and later samples start a new recording.
#define HL_SAMPLE_GAP INT32_MIN            // the sample was lost
#define HL_SAMPLE_LEAD_OFF (INT32_MIN + 1) // an electrode is off
#define HL_SAMPLE_END (INT32_MIN + 2)      // the recording ends

// ---- Models -----------------------------------------------------------------------------------

#define HL_MODEL_ALIGNMENT 8  // bytes, for a blob and an arena
#define HL_MODEL_NAME_SIZE 16 // bytes, with the terminating zero

// A network works in an arena of 16-bit values. These lengths count values.
#define HL_ARENA_DEFAULT 512 // enough for the default models
#define HL_ARENA_MAX 32768   // enough for any model

// What a model is for.
typedef enum {
    HL_TASK_AUTHENTICATION = 1, // turns beats into features that identify a person
    HL_TASK_DETECTION = 2,      // tells beats from other peaks, and noise from good signal
    HL_TASK_BEATS = 3,          // gives each beat an hl_beat_class
    HL_TASK_AF = 4,             // finds atrial fibrillation
    HL_TASK_VF = 5,             // finds ventricular tachycardia, flutter and fibrillation
    HL_TASK_WINDOW = 6,         // gives each window of the signal one of its own named classes
} hl_task;

// A validated view of a model blob. Callers may read it; only hl_model_load() writes it.
typedef struct {
    const uint8_t *blob;           // as given to hl_model_load()
    int16_t *arena;                // as given to hl_model_load()
    uint32_t size;                 // of the blob, in bytes
    uint32_t hash;                 // features are comparable only if this is the same
    char name[HL_MODEL_NAME_SIZE]; // zero-terminated
    uint8_t task;                  // an hl_task
    uint8_t verify_beats;          // the fewest valid beats in a decision
    int16_t threshold;             // the lowest passing score: a Q14 cosine or a Q8 logit
    uint16_t output_length;        // values that the network outputs; at most HL_FEATURES_MAX
    uint16_t arena_length;         // values of the arena that the network uses
} hl_model;

// Checks every size, offset and index, so that no blob that loads can make the core overrun
// memory. `blob` and `arena` must be aligned to HL_MODEL_ALIGNMENT and outlive `model`; `size` may
// exceed the blob. Nothing stays in the arena between calls, so all models may share one.
hl_status hl_model_load(hl_model *model, const void *blob, size_t size, int16_t *arena,
                        size_t arena_length);

// The name of one of the `output_length` classes of a model for HL_TASK_WINDOW. It has at most
// HL_MODEL_NAME_SIZE bytes, with its terminating zero.
const char *hl_model_class_name(const hl_model *model, uint8_t index);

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
    uint8_t rhythm_threshold; // the heart rate's deviation that raises the alarm, in 1/16 bpm
    uint8_t gamma;            // an hl_gamma, for the shape anomaly
    uint16_t pause_ms;        // the shortest interval that is a pause; at least 1000
    uint8_t bradycardia_bpm;  // slower than this is bradycardia; 0 for never
    uint8_t tachycardia_bpm;  // faster than this is tachycardia; above `bradycardia_bpm`
    uint8_t run_beats;        // ventricular beats in a row that make a run; at least 2
    uint8_t bigeminy_cycles;  // alternating ventricular beats that make bigeminy; at least 2
} hl_settings;

// The five AAMI beat classes. Each value is the letter of its class.
typedef enum {
    HL_CLASS_NORMAL = 'N',
    HL_CLASS_SUPRAVENTRICULAR = 'S',
    HL_CLASS_VENTRICULAR = 'V',
    HL_CLASS_FUSION = 'F',
    HL_CLASS_UNKNOWN = 'Q',
} hl_beat_class;

// How usable the signal is.
typedef enum {
    HL_QUALITY_GOOD = 0,       // everything is reported
    HL_QUALITY_NOISY = 1,      // beats and extreme rates; other rhythms are not checked
    HL_QUALITY_UNREADABLE = 2, // missing, flat, clipped or only hum: no beats
} hl_quality;

// The arrhythmias that are reported as episodes. The limits named here are in hl_settings. A kind
// after HL_EPISODE_BIGEMINY is reported only to a program that has enabled it.
typedef enum {
    HL_EPISODE_AF = 0,              // atrial fibrillation
    HL_EPISODE_PAUSE = 1,           // no beat for `pause_ms` or longer: also asystole
    HL_EPISODE_BRADYCARDIA = 2,     // a rate below `bradycardia_bpm`
    HL_EPISODE_TACHYCARDIA = 3,     // a rate above `tachycardia_bpm`
    HL_EPISODE_VENTRICULAR_RUN = 4, // `run_beats` or more ventricular beats in a row: also VT
    HL_EPISODE_BIGEMINY = 5,        // every second beat ventricular, for `bigeminy_cycles` or more
    HL_EPISODE_VF = 6,  // ventricular flutter or fibrillation; see hl_monitor_enable_vf()
    HL_EPISODE_SVT = 7, // `run_beats` or more S beats in a row; see hl_monitor_enable_svt()
} hl_episode_kind;

// Later releases may add kinds, so ignore those you do not know.
typedef enum {
    HL_EVENT_BEAT = 1,          // a heartbeat
    HL_EVENT_RHYTHM_ALARM = 2,  // a sudden change of heart rate
    HL_EVENT_SHAPE_ANOMALY = 3, // a beat unlike the others in its window of 30
    HL_EVENT_QUALITY = 4,       // a change of signal quality
    HL_EVENT_EPISODE = 5,       // an arrhythmia episode that has ended
    HL_EVENT_ONSET = 6,  // an episode has become certain; its HL_EVENT_EPISODE follows at its end
    HL_EVENT_WINDOW = 7, // a window has been classified; see hl_monitor_enable_windows()
} hl_event_kind;

// One finding. `kind` says which member of the union is valid.
typedef struct {
    hl_event_kind kind;
    uint32_t time; // of the R peak, the change of quality, or the episode's or window's start
    __extension__ union {
        struct {
            uint16_t interval; // samples since the last beat; 0 at the start and across a gap
            uint8_t label;     // an hl_beat_class
        } beat;
        struct {
            uint16_t spread; // standard deviation of the last three heart rates, in 1/16 bpm
        } rhythm_alarm;
        struct {
            uint32_t start, end; // first and last of the 30 beats; `time` is the most distant one
            uint16_t distance;   // that beat's cosine distance from their mean, Q14
            uint8_t beats;       // how many of the 30 are anomalous
        } shape_anomaly;
        struct {
            uint8_t state; // an hl_quality, from `time` on
        } quality;
        struct {
            uint32_t end;        // the time at which the episode ended
            uint8_t kind;        // an hl_episode_kind
            uint16_t heart_rate; // the mean, in 1/16 bpm; 0 if it has none, as in a pause or VF
        } episode;
        struct {
            uint32_t announced; // how far the input had come
            uint8_t kind;       // an hl_episode_kind
        } onset;
        struct {
            uint32_t end;  // the time after its last sample
            int16_t score; // the highest output, Q8: a probability or a logit, as the model has it
            uint8_t label; // that output's index, for hl_model_class_name()
            bool is_noisy; // the quality was not good throughout
        } window;
    };
} hl_event;

// Receives each event, with the caller's `context`. `event` is valid only during the call.
typedef void (*hl_event_handler)(void *context, const hl_event *event);

// The models that a monitor runs.
typedef struct {
    const hl_model *detection; // required
    const hl_model *beats;     // if null, every beat is HL_CLASS_UNKNOWN
    const hl_model *af;        // if null, there are no AF episodes
} hl_monitor_models;

// Heart rate and its variability. A field is 0 if there were too few beats. Variability counts only
// NN intervals: those between two normal beats in a good signal.
typedef struct {
    uint16_t heart_rate;       // the mean outside noise, in 1/16 bpm
    uint16_t sdnn;             // standard deviation of NN intervals, in 1/16 ms
    uint16_t rmssd;            // root mean square of their successive differences, in 1/16 ms
    uint32_t normal_intervals; // the number of NN intervals
} hl_summary;

// Turns one ECG lead into events. Its fields are private.
typedef struct hl_monitor hl_monitor;

// The default of every setting.
hl_settings hl_settings_default(void);

// Whether every setting is within the range that hl_settings states.
bool hl_settings_are_valid(const hl_settings *settings);

// Starts a monitor at time 0. Both structs are copied, but the models must outlive `monitor`.
// Where the optimiser sees that a model is null, the code that would run it is not linked.
hl_status hl_monitor_init(hl_monitor *monitor, const hl_settings *settings,
                          const hl_monitor_models *models);

// Adds the detector of ventricular tachycardia, flutter and fibrillation, and with it
// HL_EPISODE_VF. Without it those rhythms mostly read as noise. Call this after hl_monitor_init().
// `model` is for HL_TASK_VF, and must outlive `monitor`.
hl_status hl_monitor_enable_vf(hl_monitor *monitor, const hl_model *model);

// Has runs of supraventricular beats reported, as HL_EPISODE_SVT. They need a beat model. Call this
// after hl_monitor_init().
void hl_monitor_enable_svt(hl_monitor *monitor);

// The signal that awaits a window model: about 5 kB. Its fields are private.
typedef struct hl_windows hl_windows;

// Has one window after another classified, as HL_EVENT_WINDOW. No window holds an unreadable sample
// or a gap: the next one starts after it. Call this after hl_monitor_init(). `model` is for
// HL_TASK_WINDOW, and both it and `windows` must outlive `monitor`.
hl_status hl_monitor_enable_windows(hl_monitor *monitor, const hl_model *model,
                                    hl_windows *windows);

// Takes samples and marks, and calls `handler` for each event. The events do not depend on how the
// samples are divided between calls. Each beat is reported within 3 s.
void hl_monitor_feed(hl_monitor *monitor, const int32_t *samples, size_t count,
                     hl_event_handler handler, void *context);

// Changes the settings of a monitor that is running.
hl_status hl_monitor_configure(hl_monitor *monitor, const hl_settings *settings);

// Whether an episode is under way.
typedef enum {
    HL_ONSET_NONE = 0,      // no episode is under way
    HL_ONSET_SUSPECTED = 1, // one may have begun, but may never be reported
    HL_ONSET_CERTAIN = 2,   // an HL_EVENT_EPISODE with this start will follow
} hl_onset;

// Says whether an episode of this kind is under way and, if so, writes its start time. The
// episode's event comes only at its end, which may be days later. Call this between calls to
// hl_monitor_feed().
hl_onset hl_monitor_onset(const hl_monitor *monitor, hl_episode_kind kind, uint32_t *start);

// If an episode of this kind is certain, writes the HL_EVENT_EPISODE that it would have if it ended
// where it is known to have come, and returns true. Call this between calls to hl_monitor_feed().
bool hl_monitor_ongoing(const hl_monitor *monitor, hl_episode_kind kind, hl_event *event);

// Whether to sound an alarm now: in VF, and once a ventricular tachycardia or a pause has lasted
// 6 s. Call this between calls to hl_monitor_feed().
bool hl_monitor_alarm(const hl_monitor *monitor);

// Summarises all beats since hl_monitor_init().
hl_summary hl_monitor_summary(const hl_monitor *monitor);

// ---- Authentication ---------------------------------------------------------------------------

#define HL_ENROL_BEATS 30    // valid beats in a full enrolment
#define HL_ENROL_BEATS_MIN 8 // the fewest that make a usable template
#define HL_USERS_MAX 8       // the most users for whom a model has a threshold

// Averages a model's features over valid beats. An enrolment keeps the result as its template, and
// a verification scores the result against templates.
typedef struct hl_auth hl_auth;

// Starts collecting `beats` valid beats: HL_ENROL_BEATS to enrol, or the model's `verify_beats` to
// verify. `model` must outlive `auth`.
void hl_auth_begin(hl_auth *auth, const hl_model *model, uint8_t beats);

// Offers the monitor's latest beat. Call this from the event handler for each HL_EVENT_BEAT.
// Returns true once there are enough valid beats.
bool hl_auth_add_beat(hl_auth *auth, const hl_monitor *monitor);

// Writes the model's `output_length` mean features, and returns the number of valid beats in the
// mean. That is fewer than asked for if the input ended early.
uint8_t hl_auth_finish(hl_auth *auth, int16_t *features);

// Makes `features`, from a further enrolment of a user, the template of all their enrolments.
// `earlier` is the template of the `visits` before it. Enrolling on several days halves the false
// rejects on a later one.
void hl_auth_add_visit(const hl_model *model, const int16_t *earlier, uint8_t visits,
                       int16_t *features);

// Cosine similarity of two feature vectors, Q14.
int16_t hl_auth_score(const hl_model *model, const int16_t *first, const int16_t *second);

// The answer of a verification.
typedef enum {
    HL_VERDICT_ACCEPTED = 0,  // the beats match a template
    HL_VERDICT_REJECTED = 1,  // they match none
    HL_VERDICT_UNDECIDED = 2, // more beats are needed
} hl_outcome;

// A verification's answer and the evidence for it.
typedef struct {
    hl_outcome outcome;
    uint8_t user;             // the index of the best-scoring template
    uint8_t beats;            // valid beats so far
    int16_t score, threshold; // that template's score, and the lowest that passes; cosines, Q14
} hl_verdict;

// Scores the beats so far against `count` templates. Call this whenever hl_auth_add_beat() returns
// true, and go on adding beats while the verdict is undecided. If the input ends first, call it
// once more; the verdict is then undecided only if there were too few valid beats. The threshold
// rises with `count`, up to HL_USERS_MAX, so that the false accept rate does not grow with the
// users. Before it rejects, it may ask for more beats, to read them as if the electrodes were
// swapped or with the other of two equal peaks as R.
hl_verdict hl_auth_decide(hl_auth *auth, const int16_t *const *templates, size_t count);

// ---- Continuous authentication ----------------------------------------------------------------

// The wearer is lost after this many samples without a matching group of beats. A ventricular
// tachyarrhythmia, a pause or an extreme heart rate starts the count again.
#define HL_WATCH_PATIENCE (29 * HL_SAMPLE_RATE)

// Keeps checking that an accepted user is still the wearer. Its fields are private.
typedef struct hl_watch hl_watch;

// Starts a watch just after `auth` has accepted the user with this template. The watch goes on
// using `auth`, so leave `auth` alone until the watch ends.
void hl_watch_begin(hl_watch *watch, hl_auth *auth, const int16_t *user_template);

// Restarts the watch of a user who was accepted earlier, after `auth` was used for something else.
void hl_watch_resume(hl_watch *watch, hl_auth *auth, const hl_model *model,
                     const int16_t *user_template, const hl_monitor *monitor);

// Offers the monitor's latest beat. Call this from the event handler for each HL_EVENT_BEAT.
void hl_watch_add_beat(hl_watch *watch, const hl_monitor *monitor);

// Whether the wearer is lost; if so, `since` is the time of the loss. Call this after each
// hl_monitor_feed(). A lost watch stays lost.
bool hl_watch_is_lost(hl_watch *watch, const hl_monitor *monitor, uint32_t *since);

#include "heartlock_state.h"

#ifdef __cplusplus
}
#endif

#endif
