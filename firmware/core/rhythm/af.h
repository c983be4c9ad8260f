// Atrial fibrillation (AF): a network classifies windows of 32 beats, by their RR irregularity and
// by whether P waves precede them. Its logits accumulate into episodes.
#ifndef HL_AF_H
#define HL_AF_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// Adds the recording's latest beat to the window if the beat is trusted, and runs the network when
// due.
void hl_af_add(hl_monitor *monitor, const hl_event_sink *sink);

// Whether the window has beats, the last of which is more than 10 s before the time `now`. It must
// then be closed.
bool hl_af_has_lapsed(const hl_af *af, uint32_t now);

// Classifies any remaining beats, reports the episode in progress, and empties the window.
void hl_af_close(hl_monitor *monitor, const hl_event_sink *sink);

#endif
