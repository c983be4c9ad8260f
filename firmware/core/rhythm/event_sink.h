// Where the events of one call to hl_monitor_feed() go.
#ifndef HL_EVENT_SINK_H
#define HL_EVENT_SINK_H

#include "heartlock.h"

// The caller's handler, and the context to pass to it.
typedef struct {
    hl_event_handler handler;
    void *context;
} hl_event_sink;

// Passes one event to the handler.
static inline void hl_emit(const hl_event_sink *sink, const hl_event *event) {
    sink->handler(sink->context, event);
}

// Reports an episode between the times `start` and `end`.
static inline void hl_emit_episode(const hl_event_sink *sink, hl_episode_kind kind, uint32_t start,
                                   uint32_t end) {
    const hl_event event = {
        .kind = HL_EVENT_EPISODE, .time = start, .episode = {.end = end, .kind = (uint8_t)kind}};
    hl_emit(sink, &event);
}

#endif
