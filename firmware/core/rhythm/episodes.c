#include "rhythm/episodes.h"

#include "util/fixed_point.h"
#include "util/intervals.h"
#include "util/sort.h"

// A rate episode starts when the mean of the last 8 intervals is past the limit, and so are 6 of
// them singly; one pause is then not bradycardia. It ends when the mean is RECOVERY_BPM inside the
// limit.
#define INTERVALS_PAST_LIMIT 6
#define RECOVERY_BPM 4

// A beat counts towards an episode's minimum length only if |ventricular_margin| is at least this.
#define CONFIDENT_MARGIN (3 * HL_Q8_ONE / 2)

static void extend_candidate(hl_episode_candidate *candidate, uint32_t start, uint32_t end,
                             bool is_confident) {
    if (!candidate->is_open) {
        candidate->start = start;
    }
    candidate->end = end;
    candidate->is_open = true;
    if (is_confident) {
        candidate->confident_beats = hl_saturating_increment(candidate->confident_beats, UINT8_MAX);
    }
}

static void close_candidate(hl_episode_candidate *candidate, hl_episode_kind kind,
                            uint8_t length_min, const hl_event_sink *sink) {
    if (candidate->confident_beats >= length_min) {
        hl_emit_episode(sink, kind, candidate->start, candidate->end);
    }
    *candidate = (hl_episode_candidate){0};
}

// Whether `beats` in `duration` samples are faster than `bpm` (`direction` 1) or slower (-1).
static bool is_past_rate(int32_t beats, int32_t duration, int32_t bpm, int32_t direction) {
    return direction * (beats * HL_SAMPLES_PER_MINUTE - bpm * duration) > 0;
}

static void apply_rate_rule(hl_episodes *episodes, uint32_t now, hl_episode_kind kind, int32_t bpm,
                            const hl_event_sink *sink) {
    const int32_t direction = kind == HL_EPISODE_TACHYCARDIA ? 1 : -1;
    hl_episode_candidate *candidate =
        direction > 0 ? &episodes->tachycardia : &episodes->bradycardia;
    int32_t duration = 0;
    int32_t past = 0;
    uint32_t first = now;
    uint32_t last = now;
    for (size_t i = 0; i < HL_RATE_BEATS; i++) {
        const int32_t interval = episodes->intervals[i];
        if (is_past_rate(1, interval, bpm, direction)) {
            last = past++ == 0 ? hl_time_plus(now, -duration) : last;
            first = hl_time_plus(now, -duration - interval);
        }
        duration += interval;
    }

    if (past >= INTERVALS_PAST_LIMIT && is_past_rate(HL_RATE_BEATS, duration, bpm, direction)) {
        extend_candidate(candidate, first, last, true);
    } else if (!is_past_rate(HL_RATE_BEATS, duration, bpm - direction * RECOVERY_BPM, direction)) {
        close_candidate(candidate, kind, 1, sink);
    }
}

static void apply_ventricular_rules(hl_episodes *episodes, const hl_beat *beat,
                                    const hl_settings *settings, const hl_event_sink *sink) {
    const bool ventricular = beat->label == HL_CLASS_VENTRICULAR;
    const bool is_confident = hl_abs(beat->ventricular_margin) >= CONFIDENT_MARGIN;
    if (ventricular) {
        extend_candidate(&episodes->run, beat->time, beat->time, is_confident);
    } else {
        close_candidate(&episodes->run, HL_EPISODE_VENTRICULAR_RUN, settings->run_beats, sink);
    }

    if (ventricular == episodes->after_ventricular) {
        close_candidate(&episodes->bigeminy, HL_EPISODE_BIGEMINY, settings->bigeminy_cycles, sink);
    } else if (ventricular) {
        extend_candidate(&episodes->bigeminy, beat->time, beat->time,
                         is_confident && episodes->after_confident);
    }
    episodes->after_ventricular = ventricular;
    episodes->after_confident = is_confident;
}

void hl_episodes_check_pause(uint32_t beat, uint32_t end, const hl_settings *settings,
                             const hl_event_sink *sink) {
    if (hl_elapsed(beat, end) * HL_MILLISECONDS_PER_SAMPLE >= settings->pause_ms) {
        hl_emit_episode(sink, HL_EPISODE_PAUSE, beat, end);
    }
}

void hl_episodes_add(hl_episodes *episodes, const hl_beat *beat, const hl_settings *settings,
                     const hl_event_sink *sink) {
    if (!beat->trusted) {
        hl_episodes_close(episodes, settings, sink);
        return;
    }
    if (!beat->drifted) {
        hl_episodes_check_pause(beat->time - beat->interval, beat->time, settings, sink);
    }
    apply_ventricular_rules(episodes, beat, settings, sink);

    hl_push_front(episodes->intervals, HL_RATE_BEATS, hl_saturate16(beat->interval));
    episodes->count = hl_saturating_increment(episodes->count, HL_RATE_BEATS);
    if (episodes->count == HL_RATE_BEATS) {
        apply_rate_rule(episodes, beat->time, HL_EPISODE_BRADYCARDIA, settings->bradycardia_bpm,
                        sink);
        apply_rate_rule(episodes, beat->time, HL_EPISODE_TACHYCARDIA, settings->tachycardia_bpm,
                        sink);
    }
}

void hl_episodes_close(hl_episodes *episodes, const hl_settings *settings,
                       const hl_event_sink *sink) {
    close_candidate(&episodes->bradycardia, HL_EPISODE_BRADYCARDIA, 1, sink);
    close_candidate(&episodes->tachycardia, HL_EPISODE_TACHYCARDIA, 1, sink);
    close_candidate(&episodes->run, HL_EPISODE_VENTRICULAR_RUN, settings->run_beats, sink);
    close_candidate(&episodes->bigeminy, HL_EPISODE_BIGEMINY, settings->bigeminy_cycles, sink);
    episodes->count = 0;
    episodes->after_ventricular = false;
}
