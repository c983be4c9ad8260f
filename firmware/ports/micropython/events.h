// Carries events from the core to Python.
//
// An exception inside the core's callback would leave it half way through a block. So events wait
// here as plain structs, and become objects only once the core has returned.
#ifndef HL_MP_EVENTS_H
#define HL_MP_EVENTS_H

#include "binding.h"
#include "heartlock.h"

// Events that wait to become Python objects.
typedef struct {
    hl_event *events; // on MicroPython's heap; it grows as needed
    size_t count;     // how many are waiting
    size_t capacity;  // how many `events` can hold
    bool has_dropped; // an event was lost for lack of memory
} hl_mp_queue;

// Makes an empty queue. May raise MemoryError.
void hl_mp_queue_init(hl_mp_queue *queue);

// Appends an event, or sets `has_dropped`. It never raises, so the core's callback may call it.
void hl_mp_queue_add(hl_mp_queue *queue, const hl_event *event);

// Empties the queue into a tuple of dicts. If that raises MemoryError, the events stay.
mp_obj_t hl_mp_queue_take(hl_mp_queue *queue);

// The qstr that stands for no name.
#define HL_MP_NO_NAME 0

// The kind's name in Python, or HL_MP_NO_NAME beyond the last kind.
qstr hl_mp_episode_name(hl_episode_kind kind);

#endif
