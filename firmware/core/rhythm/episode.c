#include "rhythm/episode.h"

#include "util/fixed_point.h"
#include "util/intervals.h"

void hl_episode_init(hl_episode *episode, hl_episode_kind kind, uint32_t now) {
    episode->kind = (uint8_t)kind;
    episode->last_end = now;
}

void hl_episode_extend(hl_episode *episode, uint32_t start, uint32_t end) {
    if (!hl_episode_is_open(episode)) {
        // Unsigned, because the last episode may have ended more than 2^31 samples ago.
        const bool overlaps = episode->last_end - start <= end - start + HL_RING_LENGTH;
        episode->start = episode->end = overlaps ? episode->last_end : start;
        episode->counted_until = episode->start;
        episode->intervals = episode->interval_sum = 0;
        episode->state = HL_ONSET_SUSPECTED;
    }
    episode->end = hl_later_of(episode->end, end);
}

void hl_episode_add_interval(hl_episode *episode, uint32_t time, int32_t interval) {
    if (hl_elapsed(episode->counted_until, time) >= interval &&
        hl_elapsed(time, episode->end) >= 0) {
        episode->counted_until = time;
        episode->interval_sum += (uint32_t)interval;
        episode->intervals++;
    }
}

uint16_t hl_episode_heart_rate(const hl_episode *episode) {
    return hl_mean_heart_rate(episode->intervals, episode->interval_sum);
}

void hl_episode_truncate(hl_episode *episode, uint32_t time) {
    if (time != episode->start && time - episode->start < hl_episode_length(episode)) {
        episode->end = time;
    }
}

void hl_episode_confirm(hl_episode *episode, const hl_event_sink *sink) {
    if (episode->state != HL_ONSET_SUSPECTED || episode->end == episode->start) {
        return;
    }
    episode->state = HL_ONSET_CERTAIN;
    const hl_event event = {.kind = HL_EVENT_ONSET,
                            .time = episode->start,
                            .onset = {.announced = *sink->input_time, .kind = episode->kind}};
    hl_emit(sink, &event);
}

hl_event hl_episode_event(const hl_episode *episode) {
    return (hl_event){.kind = HL_EVENT_EPISODE,
                      .time = episode->start,
                      .episode = {.end = episode->end,
                                  .kind = episode->kind,
                                  .heart_rate = hl_episode_heart_rate(episode)}};
}

void hl_episode_close(hl_episode *episode, const hl_event_sink *sink) {
    const bool is_reported = hl_episode_is_certain(episode);
    episode->state = HL_ONSET_NONE;
    if (!is_reported) {
        return;
    }
    episode->last_end = episode->end;
    const hl_event event = hl_episode_event(episode);
    hl_emit(sink, &event);
}
