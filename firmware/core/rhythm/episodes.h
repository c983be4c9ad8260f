// Episodes that follow from the beats' times and labels: all kinds but AF.
#ifndef HL_EPISODES_H
#define HL_EPISODES_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

void hl_episodes_add(hl_episodes *episodes, const hl_beat *beat, const hl_settings *settings,
                     const hl_event_sink *to);

// Ends every episode, because what follows cannot be trusted or is not there.
void hl_episodes_close(hl_episodes *episodes, const hl_settings *settings, const hl_event_sink *to);

// Reports the time from one beat to `end` if that is a pause.
void hl_episodes_check_pause(uint32_t beat, uint32_t end, const hl_settings *settings,
                             const hl_event_sink *to);

#endif
