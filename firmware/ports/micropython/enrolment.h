// An enrolment as bytes, which docs/formats.md describes.
#ifndef HL_MP_ENROLMENT_H
#define HL_MP_ENROLMENT_H

#include "binding.h"
#include "heartlock.h"

// Returns a bytes object with the model's hash, its `output_length` features and a CRC.
mp_obj_t hl_mp_pack_enrolment(const hl_model *model, const int16_t *features);

// Writes the model's `output_length` features. Raises if the enrolment is damaged, newer, or was
// made with another model.
void hl_mp_unpack_enrolment(const hl_model *model, mp_obj_t enrolment, int16_t *features);

#endif
