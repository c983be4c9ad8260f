// Whether one window of signal is a ventricular tachyarrhythmia and, if so, whether it is VF.
//
// A network judges the signal itself, so it needs no beats. It runs only while no conducted beats
// explain the signal, so that a regular heart pays almost nothing.
#ifndef HL_VF_VERDICT_H
#define HL_VF_VERDICT_H

#include "heartlock.h"

// How far a window speaks for a tachyarrhythmia, and for VF in particular. Q8 logits.
typedef struct {
    int32_t tachyarrhythmia, fibrillation;
} hl_vf_margins;

// Prepares zeroed state for a recording that starts at the time `now`.
void hl_vf_verdict_init(hl_vf *vf, uint32_t now);

// Takes the QRS envelope's maximum in the newest block.
static inline void hl_vf_verdict_add_envelope(hl_vf *vf, int32_t height) {
    vf->envelope[vf->next_block] = (int16_t)height;
    vf->next_block = (uint8_t)((vf->next_block + 1U) % HL_VF_ENVELOPE_BLOCKS);
}

// Takes a beat as soon as it is detected and compared with the reference QRS.
void hl_vf_verdict_add_beat(hl_vf *vf, const hl_beat *beat);

// Takes a beat again, with the label that the classifier has given it.
void hl_vf_verdict_add_label(hl_vf *vf, const hl_beat *beat);

// Judges the window that ends at the time `end`.
hl_vf_margins hl_vf_verdict_judge(hl_monitor *monitor, uint32_t end);

#endif
