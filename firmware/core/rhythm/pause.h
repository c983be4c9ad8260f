// Pauses: any time without a beat from `pause_ms` up, and so asystole too.
//
// A silence counts only while a beat would have been seen: not in noise as large as a QRS, not
// while an overloaded amplifier recovers, and not with a lead off. Baseline wander hides no beat.
#ifndef HL_PAUSE_H
#define HL_PAUSE_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// Takes a candidate that the detector has rejected.
void hl_pause_add_rejected(hl_recording *recording, const hl_qrs_candidate *peak);

// Whether the `interval` that a new beat ends is long, with nothing in it that could hide a beat.
bool hl_pause_was_silent(const hl_recording *recording, int32_t interval);

// Takes a beat as soon as it is detected, and reports the pause that it ends.
void hl_pause_add_beat(hl_monitor *monitor, const hl_beat *beat, const hl_event_sink *sink);

// Call this for each block, once every candidate before the time `horizon` is decided.
void hl_pause_advance(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *sink);

// Call this for a block that starts at `time` and has a gap or, with `unreadable`, no signal.
void hl_pause_break(hl_monitor *monitor, uint32_t time, bool unreadable, const hl_event_sink *sink);

#endif
