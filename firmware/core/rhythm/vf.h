// Ventricular tachyarrhythmias: tachycardia (VT), flutter and fibrillation (VF).
//
// The verdicts on successive windows of signal (see rhythm/vf_verdict.h) accumulate here into a
// `vf` episode or a ventricular run.
#ifndef HL_VF_H
#define HL_VF_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// Call this for each block, once every candidate before the time `horizon` is decided.
void hl_vf_advance(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *sink);

// Judges the recording's last window, and ends a `vf` episode.
void hl_vf_close(hl_monitor *monitor, const hl_event_sink *sink);

// Whether `time` lies in a confirmed tachyarrhythmia, as far as is known.
bool hl_vf_covers(const hl_vf *vf, uint32_t time);

#endif
