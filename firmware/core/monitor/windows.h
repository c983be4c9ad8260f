// Runs a user's own classifier on consecutive windows of the signal.
#ifndef HL_WINDOWS_H
#define HL_WINDOWS_H

#include "rhythm/event_sink.h"

// Adds the block that begins at `start`, as far as the recording goes, and classifies a window that
// this completes.
void hl_windows_advance(hl_monitor *monitor, uint32_t start, const hl_event_sink *sink);

#endif
