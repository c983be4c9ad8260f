// Chooses the models that the device runs.
#ifndef HL_MODELS_H
#define HL_MODELS_H

#include "heartlock.h"
#include "port.h"

// Loads the port's model for this task if it has one, and otherwise the built-in one.
bool hl_models_choose(hl_model *model, hl_task task, const hl_port *port);

#endif
