// Chooses the models that the device runs.
#ifndef HL_MODELS_H
#define HL_MODELS_H

#include "heartlock.h"
#include "port.h"

// 0 in a build without authentication, which has no such model and none of authentication/. Its
// callers test this constant, so that the compiler drops each call.
#ifndef HL_AUTHENTICATES
#define HL_AUTHENTICATES 1
#endif

// 1 if platformio.ini names a window model. A bench build can also be given one at run time.
#ifndef HL_HAS_WINDOW_MODEL
#define HL_HAS_WINDOW_MODEL 0
#endif
#ifdef HL_WEARABLE
#define HL_CLASSIFIES_WINDOWS HL_HAS_WINDOW_MODEL
#else
#define HL_CLASSIFIES_WINDOWS 1
#endif

// The number of hl_task values. The device runs at most one model for each.
#define HL_TASKS 6

// The models in use. The struct points into itself, so it must not be copied.
typedef struct {
    hl_model loaded[HL_TASKS];      // the first `count` are valid
    size_t count;                   // how many models loaded
    const hl_model *authentication; // null if none loaded, or if there is no detection model
    const hl_model *vf;             // null if none loaded
    const hl_model *window;         // null if none loaded
    hl_monitor_models monitor;      // each is null if no such model loaded
} hl_models;

// For each task, takes the port's loaded model if it has one, and otherwise the built-in one.
void hl_models_choose(hl_models *models, const hl_port *port);

#endif
