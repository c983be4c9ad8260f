// An enrolment as bytes, which docs/formats.md describes.
#ifndef HL_MP_ENROLMENT_H
#define HL_MP_ENROLMENT_H

#include "binding.h"
#include "heartlock.h"

mp_obj_t hl_mp_pack_enrolment(const hl_model *model, const int16_t *features);

// Writes the model's `output_length` features. Raises unless they are whole, and that model's.
void hl_mp_unpack_enrolment(const hl_model *model, mp_obj_t enrolment, int16_t *features);

#endif
