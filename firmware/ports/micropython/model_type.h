// heartlock.Model: a checked blob that Python code cannot change, and its arena.
#ifndef HL_MP_MODEL_TYPE_H
#define HL_MP_MODEL_TYPE_H

#include "binding.h"
#include "heartlock.h"

void hl_mp_define_model(void);

// Raises with `message` unless it is a Model for that task. The result points into `object`.
const hl_model *hl_mp_model_for(mp_obj_t object, hl_task task, const char *message);

#endif
