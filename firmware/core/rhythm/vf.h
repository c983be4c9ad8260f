// Ventricular tachyarrhythmias: tachycardia (VT), flutter and fibrillation (VF).
//
// A network judges windows of the signal itself, so it needs no beats. It says whether a window is
// a tachyarrhythmia and, if so, whether it is VF. Its logits accumulate into a `vf` episode or a
// ventricular run. It runs only while no conducted beats explain the signal.
#ifndef HL_VF_H
#define HL_VF_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// Takes the QRS envelope's maximum in the newest block.
static inline void hl_vf_add_envelope(hl_vf *vf, int32_t height) {
    vf->envelope[vf->next_block] = (int16_t)height;
    vf->next_block = (uint8_t)((vf->next_block + 1U) % HL_VF_ENVELOPE_BLOCKS);
}

// Takes a beat as soon as it is detected and compared with the reference QRS. `previous` is the
// beat before it, or null.
void hl_vf_add_beat(hl_vf *vf, const hl_beat *beat, const hl_beat *previous);

// Call this for each block, once every candidate before the time `horizon` is decided.
void hl_vf_advance(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *sink);

// Judges the recording's last window, and ends a `vf` episode.
void hl_vf_close(hl_monitor *monitor, const hl_event_sink *sink);

// Whether `time` lies in a confirmed tachyarrhythmia, as far as is known.
bool hl_vf_covers(const hl_vf *vf, uint32_t time);

#endif
