// The core's monitor and authenticator, joined up: samples in, event records and features out.
#ifndef HL_PIPELINE_H
#define HL_PIPELINE_H

#include "heartlock.h"
#include "reply.h"

// A reply with this much room can take whatever a request's samples and one end mark may cause.
#define HL_PIPELINE_REPLY_ROOM 900

typedef struct {
    hl_monitor_models models;
    hl_monitor monitor;
    hl_auth auth;
    hl_reply *reply;
    bool authenticating;
    bool has_enough_beats; // from then on nothing more is reported
    uint32_t last_beat;
} hl_pipeline;

hl_status hl_pipeline_monitor(hl_pipeline *pipeline, const hl_settings *settings);

void hl_pipeline_authenticate(hl_pipeline *pipeline, const hl_model *model, uint8_t beats);

// Adds the events to `reply`, unless it is null.
void hl_pipeline_feed(hl_pipeline *pipeline, const int32_t *samples, size_t count, hl_reply *reply);

// Ends the input, so that the last beats come out.
void hl_pipeline_end(hl_pipeline *pipeline, hl_reply *reply);

void hl_pipeline_summarise(const hl_pipeline *pipeline, hl_reply *reply);

#endif
