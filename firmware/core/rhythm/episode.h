// The life of one episode, whatever its kind: suspected, certain, then ended.
//
// The detectors change an episode only through these functions. So every episode has one onset
// event and one episode event with the same start, and two of a kind never overlap.
#ifndef HL_EPISODE_H
#define HL_EPISODE_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// Whether the episode is suspected or certain.
static inline bool hl_episode_is_open(const hl_episode *episode) {
    return episode->state != HL_ONSET_NONE;
}

// Whether the episode's onset has been announced.
static inline bool hl_episode_is_certain(const hl_episode *episode) {
    return episode->state == HL_ONSET_CERTAIN;
}

// Samples from the start to the end so far.
static inline uint32_t hl_episode_length(const hl_episode *episode) {
    return episode->end - episode->start;
}

// Prepares a zeroed episode of this kind, for a recording that starts at the time `now`.
void hl_episode_init(hl_episode *episode, hl_episode_kind kind, uint32_t now);

// Makes the episode last until the time `end` at least. If none is open, one is now suspected from
// `start`, or from the end of the last one if that is later.
void hl_episode_extend(hl_episode *episode, uint32_t start, uint32_t end);

// Counts the RR interval that ends at `time` towards the heart rate, if the interval lies within
// the episode and is later than all counted so far.
void hl_episode_add_interval(hl_episode *episode, uint32_t time, int32_t interval);

// The mean heart rate so far, in 1/16 bpm, or 0 if no interval has been counted.
uint16_t hl_episode_heart_rate(const hl_episode *episode);

// Brings the end forward to `time`, if that lies after the start.
void hl_episode_truncate(hl_episode *episode, uint32_t time);

// Makes a suspected episode certain, and announces its onset. One of no length stays suspected.
void hl_episode_confirm(hl_episode *episode, const hl_event_sink *sink);

// The HL_EVENT_EPISODE for the episode so far.
hl_event hl_episode_event(const hl_episode *episode);

// Reports an episode that is certain, and drops one that is only suspected.
void hl_episode_close(hl_episode *episode, const hl_event_sink *sink);

#endif
