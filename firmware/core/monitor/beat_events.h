// Turns detected beats and faults into events, in order of time.
//
// A beat waits here for the next one, because its label depends on the interval that follows.
#ifndef HL_BEAT_EVENTS_H
#define HL_BEAT_EVENTS_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// The detector has accepted this peak.
void hl_report_peak(hl_monitor *monitor, const hl_peak *peak, const hl_event_sink *to);

// Everything before `horizon` has been judged.
void hl_report_time(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *to);

// No interval or episode may span `time`. If `unreadable`, neither is there a signal from then on.
void hl_report_break(hl_monitor *monitor, uint32_t time, bool unreadable, const hl_event_sink *to);

#endif
