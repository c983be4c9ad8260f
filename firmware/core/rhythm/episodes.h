// The episodes that rules find from the beats' times and labels: all kinds but AF.
#ifndef HL_EPISODES_H
#define HL_EPISODES_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// Applies every rule to a labelled beat, and reports the episodes that it ends. An untrusted beat
// ends them all.
void hl_episodes_add(hl_episodes *episodes, const hl_beat *beat, const hl_settings *settings,
                     const hl_event_sink *sink);

// Ends every open episode, and reports those that are long enough. For a break in the good signal.
void hl_episodes_close(hl_episodes *episodes, const hl_settings *settings,
                       const hl_event_sink *sink);

// Reports a pause from the time `beat` to the time `end`, if that is at least `pause_ms`.
void hl_episodes_check_pause(uint32_t beat, uint32_t end, const hl_settings *settings,
                             const hl_event_sink *sink);

#endif
