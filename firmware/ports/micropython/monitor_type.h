// heartlock.Monitor: samples in, events out.
#ifndef HL_MP_MONITOR_TYPE_H
#define HL_MP_MONITOR_TYPE_H

#include "events.h"
#include "monitor_arguments.h"

// A Monitor object.
typedef struct {
    mp_obj_base_t base;                // MicroPython's object header
    hl_mp_monitor_arguments arguments; // keeps the models alive
    hl_mp_queue queue;                 // events of the current feed()
    void *listener;                    // its Authenticator, or null
    // Called with `listener` for each beat. It runs inside the core, so it must not raise.
    void (*on_beat)(void *listener);
    volatile bool is_feeding; // feed() is running
    hl_monitor monitor;       // the core's state
} hl_mp_monitor;

// Adds the type and its methods to the module.
void hl_mp_define_monitor(void);

// Returns the object's struct. Raises unless it is a Monitor, or if an interrupt or another thread
// has interrupted its feed().
hl_mp_monitor *hl_mp_idle_monitor(mp_obj_t object);

#endif
