// heartlock.Monitor: samples in, events out.
#ifndef HL_MP_MONITOR_TYPE_H
#define HL_MP_MONITOR_TYPE_H

#include "events.h"
#include "monitor_arguments.h"

typedef struct {
    mp_obj_base_t base;
    hl_mp_monitor_arguments arguments;
    hl_mp_queue queue;
    // Its authenticator, or null. `on_beat` runs inside the core, so it must not raise.
    void *listener;
    void (*on_beat)(void *listener);
    volatile bool is_feeding;
    hl_monitor monitor;
} hl_mp_monitor;

void hl_mp_define_monitor(void);

// Raises unless it is a Monitor, and if an interrupt or a thread has cut into its feed().
hl_mp_monitor *hl_mp_idle_monitor(mp_obj_t object);

#endif
