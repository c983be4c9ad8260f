// Reads the arguments of heartlock.Monitor().
#ifndef HL_MP_MONITOR_ARGUMENTS_H
#define HL_MP_MONITOR_ARGUMENTS_H

#include "binding.h"
#include "heartlock.h"

typedef struct {
    hl_settings settings;
    hl_monitor_models models;
    mp_obj_t detection, beats, af; // the objects that `models` points into
} hl_mp_monitor_arguments;

hl_mp_monitor_arguments hl_mp_read_monitor_arguments(size_t count, size_t keywords,
                                                     const mp_obj_t *arguments);

#endif
