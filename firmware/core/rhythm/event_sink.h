// Where the events of one call to hl_monitor_feed() go.
#ifndef HL_EVENT_SINK_H
#define HL_EVENT_SINK_H

#include "heartlock.h"

// The caller's handler, and the context to pass to it.
typedef struct hl_event_sink {
    hl_event_handler handler;
    void *context;
    const uint32_t *input_time; // how far the input has come
} hl_event_sink;

// Passes one event to the handler.
static inline void hl_emit(const hl_event_sink *sink, const hl_event *event) {
    sink->handler(sink->context, event);
}

#endif
