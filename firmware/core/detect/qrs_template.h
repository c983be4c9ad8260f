// How much a peak looks like the wearer's usual QRS.
//
// It compares slopes, not the signal itself, because motion artefact has most of its energy at low
// frequencies.
#ifndef HL_QRS_TEMPLATE_H
#define HL_QRS_TEMPLATE_H

#include "heartlock.h"

// Aligns the peak with the template, and fills in its slopes, likeness and sharpness.
void hl_likeness_measure(hl_peak *peak, const int16_t usual[HL_TEMPLATE_PADDED],
                         const hl_sample_ring *history);

// Draws the template towards a beat: quickly if the two are alike, so that ectopic beats and
// mistakes change it little.
void hl_likeness_learn(int16_t usual[HL_TEMPLATE_PADDED], const hl_peak *beat, bool quickly);

#endif
