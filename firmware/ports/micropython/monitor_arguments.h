// Reads the arguments of heartlock.Monitor().
#ifndef HL_MP_MONITOR_ARGUMENTS_H
#define HL_MP_MONITOR_ARGUMENTS_H

#include "binding.h"
#include "heartlock.h"

// The checked arguments.
typedef struct {
    hl_settings settings;              // with defaults for those not given
    hl_monitor_models models;          // null for those not given
    const hl_model *vf_model;          // null if not given
    mp_obj_t detection, beats, af, vf; // the objects that the models point into
    bool reports_onsets; // opt-in, because a program may look up each event's name in a table
    bool reports_svt;    // likewise
} hl_mp_monitor_arguments;

// Parses `count` positional and `keywords` keyword arguments. Raises if any is invalid.
hl_mp_monitor_arguments hl_mp_read_monitor_arguments(size_t count, size_t keywords,
                                                     const mp_obj_t *arguments);

#endif
