// The commands that read stored episodes.
#ifndef HL_EPISODES_H
#define HL_EPISODES_H

#include "commands/request.h"

// COUNTS: reports how many episodes were stored, and how many of each kind were dropped.
hl_handler hl_send_counts;

// EPISODE: reports the newest stored episode that is no newer than the given number, if any.
hl_handler hl_send_episode;

// STRIP: reports an episode's samples and beats, from the given offset to at most the end of a
// chunk.
hl_handler hl_send_strip;

#endif
