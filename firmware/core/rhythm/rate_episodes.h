// Bradycardia and tachycardia, from the latest reliable RR intervals.
#ifndef HL_RATE_EPISODES_H
#define HL_RATE_EPISODES_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// Slower or faster than these, in bpm, a heart rate is extreme, whatever the settings' limits.
#define HL_EXTREME_BRADYCARDIA_BPM 40
#define HL_EXTREME_TACHYCARDIA_BPM 140

// Takes the recording's latest beat. An unreliable interval is passed over, so that an episode goes
// on through a little noise.
void hl_rate_episodes_add(hl_recording *recording, const hl_settings *settings,
                          const hl_event_sink *sink);

// Ends both kinds of episode, and forgets the intervals.
void hl_rate_episodes_close(hl_recording *recording, const hl_event_sink *sink);

#endif
