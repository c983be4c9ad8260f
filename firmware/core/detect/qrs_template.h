// Template matching: correlates a candidate with the wearer's average QRS.
//
// The template holds slopes, not the signal itself, because motion artefact has most of its energy
// at low frequencies.
#ifndef HL_QRS_TEMPLATE_H
#define HL_QRS_TEMPLATE_H

#include "heartlock.h"

// Aligns the candidate with the template, and fills its `slope`, `slopes`, `template_correlation`
// and `sharpness`.
void hl_qrs_template_match(hl_qrs_candidate *peak, const int16_t qrs_template[HL_TEMPLATE_PADDED],
                           const hl_sample_ring *ring);

// Averages a beat into the template. Pass `quickly` only for a beat that is trusted to be typical,
// so that ectopic beats and false detections change the template little.
void hl_qrs_template_update(int16_t qrs_template[HL_TEMPLATE_PADDED], const hl_qrs_candidate *beat,
                            bool quickly);

#endif
