// Joins the core's monitor to its authenticator: samples in, events and verdicts out.
#ifndef HL_PIPELINE_H
#define HL_PIPELINE_H

#include "alarm.h"
#include "heartlock.h"
#include "link/reply.h"
#include "models.h"
#include "profiler_pins.h"
#include "recording/diary.h"
#include "recording/recorder.h"

// What is done with each beat, besides reporting it.
typedef enum {
    HL_BEATS_UNUSED, // nothing
    HL_BEATS_ENROL,  // averaged into a new template
    HL_BEATS_VERIFY, // matched against the candidates
    HL_BEATS_WATCH,  // checked against the accepted user, continuously
} hl_beat_use;

// The users that a verification may accept. The pointers must stay valid until it ends.
typedef struct {
    const int16_t *templates[HL_USERS_MAX]; // each user's features
    const char *names[HL_USERS_MAX];        // in the same order
    size_t count;                           // how many of each are in use
} hl_candidates;

// The core's state, and where its results go.
typedef struct {
    const hl_models *models; // set once, before hl_pipeline_monitor()
    hl_monitor monitor;      // finds beats, alarms and episodes
    hl_alarm alarm;          // the alarm output
#if HL_CLASSIFIES_WINDOWS
    hl_windows windows; // for a window model
#endif
#if HL_AUTHENTICATES
    hl_auth auth;   // the enrolment or verification under way
    hl_watch watch; // continuous authentication
#endif
    hl_candidates candidates;  // of the current verification
    hl_verdict verdict;        // the latest decision
    char wearer[HL_NAME_SIZE]; // the accepted user's name, or zeros

    hl_profiler_pins profiler_pins; // show the phase, beats and verdicts
    hl_reply *reply;                // gets the events during a call; may be null
    hl_recorder *recorder;          // null while episodes are not stored
    hl_diary *diary;                // null whenever `recorder` is
    hl_beat_use use;                // what is done with each beat
    bool watches;                   // after an acceptance, go on to continuous authentication
    bool is_done;                   // the job has its result, so events now go only to flash
    bool has_new_verdict;           // set at a verdict; the caller clears it
    bool has_lost_wearer;           // set when the wearer stops matching; the caller clears it
    uint32_t last_beat;             // the latest R peak, in samples
} hl_pipeline;

// Restarts the monitor at time 0, with no recorder and no authentication.
hl_status hl_pipeline_monitor(hl_pipeline *pipeline, const hl_settings *settings);

// Starts to enrol on the running monitor's beats. Like the next two functions, it replaces any
// enrolment, verification or watch that is under way.
void hl_pipeline_enrol(hl_pipeline *pipeline, const hl_model *model);

// Starts to match the beats against `candidates`. With `watches`, events keep flowing after the
// verdict, and an accepted wearer is then checked continuously.
void hl_pipeline_verify(hl_pipeline *pipeline, const hl_model *model,
                        const hl_candidates *candidates, bool watches);

// Resumes continuous authentication of a user who was accepted earlier.
void hl_pipeline_watch(hl_pipeline *pipeline, const hl_model *model, const int16_t *template,
                       const char name[HL_NAME_SIZE]);

// Gives the monitor's latest beat to the enrolment, verification or watch.
void hl_pipeline_use_beat(hl_pipeline *pipeline);

// Ends a watch whose wearer is lost.
void hl_pipeline_check_watch(hl_pipeline *pipeline);

// Abandons an enrolment or a verification. Continuous authentication goes on.
void hl_pipeline_drop_attempt(hl_pipeline *pipeline);

// Runs samples through the monitor, and adds the events to `reply` unless that is null.
void hl_pipeline_feed(hl_pipeline *pipeline, const int32_t *samples, size_t count, hl_reply *reply);

// Makes an undecided verification decide on the beats so far. `reply` may be null.
void hl_pipeline_conclude(hl_pipeline *pipeline, hl_reply *reply);

// Adds a SUMMARY record: the heart rate and its variability.
void hl_pipeline_summarise(const hl_pipeline *pipeline, hl_reply *reply);

#endif
