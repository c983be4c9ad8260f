// Supraventricular runs, and which beats are reported as S.
//
// The classifier judges one beat at a time. Whether a fast beat is ectopic also depends on the
// rhythm that it is part of, and that is decided here.
#ifndef HL_SVT_H
#define HL_SVT_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// The label with which to report the recording's latest beat. It differs from the classifier's only
// between N and S.
uint8_t hl_svt_reported_label(const hl_recording *recording);

// Starts, continues or ends a run with the latest beat.
void hl_svt_add(hl_monitor *monitor, const hl_event_sink *sink);

// Ends any run.
void hl_svt_close(hl_monitor *monitor, const hl_event_sink *sink);

#endif
