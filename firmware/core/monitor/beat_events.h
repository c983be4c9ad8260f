// Turns detected beats and faults into events, in order of time.
//
// Each beat is held until the next one, because its label depends on the RR interval that follows.
#ifndef HL_BEAT_EVENTS_H
#define HL_BEAT_EVENTS_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// Measures a candidate that the detector has accepted, and reports the beat before it.
void hl_beat_events_add(hl_monitor *monitor, const hl_qrs_candidate *peak,
                        const hl_event_sink *sink);

// Call this once every candidate before the time `horizon` is decided. It reports a beat that has
// been held too long, and changes of quality between beats.
void hl_beat_events_advance(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *sink);

// Ends the RR interval and the rule-based episodes at `time`, for a gap, a fault or the end of the
// recording. With `unreadable`, it also reports HL_QUALITY_UNREADABLE from then on.
void hl_beat_events_break(hl_monitor *monitor, uint32_t time, bool unreadable,
                          const hl_event_sink *sink);

#endif
