// The core's monitor and authenticator, joined up: samples in, events and verdicts out.
#ifndef HL_PIPELINE_H
#define HL_PIPELINE_H

#include "heartlock.h"
#include "link/reply.h"
#include "profiler_pins.h"
#include "recording/recorder.h"

// What is done with each beat, besides reporting it.
typedef enum {
    HL_BEATS_UNUSED,
    HL_BEATS_ENROL,
    HL_BEATS_VERIFY,
    HL_BEATS_WATCH,
} hl_beat_use;

// The users that a verification may accept. They must stay where they are until it ends.
typedef struct {
    const int16_t *templates[HL_USERS_MAX];
    const char *names[HL_USERS_MAX];
    size_t count;
} hl_candidates;

typedef struct {
    hl_monitor_models models;
    hl_monitor monitor;
    hl_auth auth;
    hl_watch watch;
    hl_candidates candidates;
    hl_verdict verdict;
    char wearer[HL_NAME_SIZE]; // who was accepted, or zeros

    hl_profiler_pins profiler_pins;
    hl_reply *reply;
    hl_recorder *recorder; // null while episodes are not stored
    hl_beat_use use;
    bool watches; // after a verdict it goes on, and follows a wearer who was accepted
    bool is_done; // it has its beats or its verdict, and only the recorder gets more events
    bool has_new_verdict, has_lost_wearer; // for the caller to clear
    uint32_t last_beat;
} hl_pipeline;

// Starts afresh, with no recorder.
hl_status hl_pipeline_monitor(hl_pipeline *pipeline, const hl_settings *settings);

// Each of these three adds to monitoring that is under way, and ends any other of them.
void hl_pipeline_enrol(hl_pipeline *pipeline, const hl_model *model);
void hl_pipeline_verify(hl_pipeline *pipeline, const hl_model *model,
                        const hl_candidates *candidates, bool watches);
void hl_pipeline_watch(hl_pipeline *pipeline, const hl_model *model, const int16_t *template,
                       const char name[HL_NAME_SIZE]);

// Gives up an enrolment or a verification. A watch goes on.
void hl_pipeline_drop_attempt(hl_pipeline *pipeline);

// Adds the events to `reply`, unless it is null.
void hl_pipeline_feed(hl_pipeline *pipeline, const int32_t *samples, size_t count, hl_reply *reply);

// A verification that is still unsure decides on what it has.
void hl_pipeline_conclude(hl_pipeline *pipeline, hl_reply *reply);

void hl_pipeline_summarise(const hl_pipeline *pipeline, hl_reply *reply);

#endif
