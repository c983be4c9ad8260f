// Ventricular runs and bigeminy, from the beats' labels.
//
// A run may also be started and kept up by rhythm/vf.h, which looks at the signal itself.
#ifndef HL_ECTOPY_EPISODES_H
#define HL_ECTOPY_EPISODES_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// Takes the recording's latest beat, once it is labelled.
void hl_ectopy_episodes_add(hl_recording *recording, const hl_settings *settings,
                            const hl_event_sink *sink);

// Ends a run whose last V beat lies too long before the time `horizon`.
void hl_ectopy_episodes_advance(hl_recording *recording, uint32_t horizon,
                                const hl_event_sink *sink);

// Ends both kinds of episode, except a run that the signal still supports.
void hl_ectopy_episodes_close(hl_recording *recording, const hl_event_sink *sink);

#endif
