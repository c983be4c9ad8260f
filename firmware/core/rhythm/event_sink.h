// Where the events of one call to hl_monitor_feed() go.
#ifndef HL_EVENT_SINK_H
#define HL_EVENT_SINK_H

#include "heartlock.h"

typedef struct {
    hl_event_handler handler;
    void *context;
} hl_event_sink;

static inline void hl_emit(const hl_event_sink *to, const hl_event *event) {
    to->handler(to->context, event);
}

static inline void hl_emit_episode(const hl_event_sink *to, hl_episode_kind kind, uint32_t start,
                                   uint32_t end) {
    const hl_event event = {
        .kind = HL_EVENT_EPISODE, .time = start, .episode = {.end = end, .kind = (uint8_t)kind}};
    hl_emit(to, &event);
}

#endif
