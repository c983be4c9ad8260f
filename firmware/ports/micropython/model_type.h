// heartlock.Model: a checked blob that Python code cannot change, and its arena.
#ifndef HL_MP_MODEL_TYPE_H
#define HL_MP_MODEL_TYPE_H

#include "binding.h"
#include "heartlock.h"

// Adds the type to the module.
void hl_mp_define_model(void);

// Returns the core's model, which points into `object`. Raises with `message` unless `object` is a
// Model for that task.
const hl_model *hl_mp_model_for(mp_obj_t object, hl_task task, const char *message);

#endif
