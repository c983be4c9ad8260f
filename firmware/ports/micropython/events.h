// Carries events from the core to Python.
//
// An exception inside the core's callback would leave it half way through a block. So events wait
// here as plain structs, and become objects only once the core has returned.
#ifndef HL_MP_EVENTS_H
#define HL_MP_EVENTS_H

#include "binding.h"
#include "heartlock.h"

typedef struct {
    hl_event *events;
    size_t count, capacity;
    bool has_dropped;
} hl_mp_queue;

void hl_mp_queue_init(hl_mp_queue *queue);

// It never raises.
void hl_mp_queue_add(hl_mp_queue *queue, const hl_event *event);

// Empties the queue into a tuple of dicts. If that raises MemoryError, the events stay.
mp_obj_t hl_mp_queue_take(hl_mp_queue *queue);

#define HL_MP_NO_NAME 0

// HL_MP_NO_NAME beyond the last kind.
qstr hl_mp_episode_name(hl_episode_kind kind);

#endif
