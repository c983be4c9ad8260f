// The core's monitor and authenticator, joined up: samples in, event records and features out.
#ifndef HL_PIPELINE_H
#define HL_PIPELINE_H

#include "heartlock.h"
#include "reply.h"

// A reply with this much room can take whatever one block of samples, or an end mark, may cause.
#define HL_PIPELINE_REPLY_ROOM 500

typedef struct {
    hl_monitor monitor;
    hl_auth auth;
    hl_reply *reply;
    bool authenticating;
    bool has_enough_beats; // from then on nothing more is reported
    uint32_t last_beat;
} hl_pipeline;

bool hl_pipeline_monitor(hl_pipeline *pipeline, const hl_settings *settings);

void hl_pipeline_authenticate(hl_pipeline *pipeline, const hl_model *model, uint8_t beats);

// Adds the events to `reply`, unless it is null.
void hl_pipeline_feed(hl_pipeline *pipeline, const int32_t *samples, size_t count, hl_reply *reply);

// Ends the input, so that the last beats come out.
void hl_pipeline_end(hl_pipeline *pipeline, hl_reply *reply);

#endif
