#include "rhythm/episodes.h"

#include "util/fixed_point.h"
#include "util/intervals.h"
#include "util/sort.h"

#define SAMPLES_A_MINUTE (60 * HL_SAMPLE_RATE)

// A rate episode starts when the mean of the last 8 intervals is past the limit and 6 of them are,
// so that one pause is not bradycardia. It ends when the mean is back by this much.
#define INTERVALS_PAST_LIMIT 6
#define RECOVERY_BPM 4

// Only beats whose V logit is this far from the others' count towards an episode's least length.
#define SURE_MARGIN (3 * HL_Q8_ONE / 2)

static void extend(hl_stretch *stretch, uint32_t start, uint32_t end, bool is_sure) {
    if (!stretch->is_open) {
        stretch->start = start;
    }
    stretch->end = end;
    stretch->is_open = true;
    if (is_sure) {
        stretch->sure = hl_saturating_increment(stretch->sure, UINT8_MAX);
    }
}

static void finish(hl_stretch *stretch, hl_episode_kind kind, uint8_t length_min,
                   const hl_event_sink *to) {
    if (stretch->sure >= length_min) {
        hl_emit_episode(to, kind, stretch->start, stretch->end);
    }
    *stretch = (hl_stretch){0};
}

// `direction` is 1 to ask if these beats are faster than `bpm`, and -1 if slower.
static bool is_past(int32_t beats, int32_t duration, int32_t bpm, int32_t direction) {
    return direction * (beats * SAMPLES_A_MINUTE - bpm * duration) > 0;
}

static void follow_rate(hl_episodes *episodes, uint32_t now, hl_episode_kind kind, int32_t bpm,
                        const hl_event_sink *to) {
    const int32_t direction = kind == HL_EPISODE_TACHYCARDIA ? 1 : -1;
    hl_stretch *stretch = direction > 0 ? &episodes->fast : &episodes->slow;
    int32_t duration = 0;
    int32_t past = 0;
    uint32_t first = now;
    uint32_t last = now;
    for (size_t i = 0; i < HL_RATE_BEATS; i++) {
        const int32_t interval = episodes->intervals[i];
        if (is_past(1, interval, bpm, direction)) {
            last = past++ == 0 ? hl_time_plus(now, -duration) : last;
            first = hl_time_plus(now, -duration - interval);
        }
        duration += interval;
    }

    if (past >= INTERVALS_PAST_LIMIT && is_past(HL_RATE_BEATS, duration, bpm, direction)) {
        extend(stretch, first, last, true);
    } else if (!is_past(HL_RATE_BEATS, duration, bpm - direction * RECOVERY_BPM, direction)) {
        finish(stretch, kind, 1, to);
    }
}

static void follow_labels(hl_episodes *episodes, const hl_beat *beat, const hl_settings *settings,
                          const hl_event_sink *to) {
    const bool ventricular = beat->label == HL_CLASS_VENTRICULAR;
    const bool is_sure = hl_abs(beat->ventricular) >= SURE_MARGIN;
    if (ventricular) {
        extend(&episodes->run, beat->time, beat->time, is_sure);
    } else {
        finish(&episodes->run, HL_EPISODE_VENTRICULAR_RUN, settings->run_beats, to);
    }

    if (ventricular == episodes->after_ventricular) {
        finish(&episodes->bigeminy, HL_EPISODE_BIGEMINY, settings->bigeminy_cycles, to);
    } else if (ventricular) {
        extend(&episodes->bigeminy, beat->time, beat->time, is_sure && episodes->after_sure);
    }
    episodes->after_ventricular = ventricular;
    episodes->after_sure = is_sure;
}

void hl_episodes_check_pause(uint32_t beat, uint32_t end, const hl_settings *settings,
                             const hl_event_sink *to) {
    if (hl_elapsed(beat, end) * HL_MILLISECONDS_PER_SAMPLE >= settings->pause_ms) {
        hl_emit_episode(to, HL_EPISODE_PAUSE, beat, end);
    }
}

void hl_episodes_add(hl_episodes *episodes, const hl_beat *beat, const hl_settings *settings,
                     const hl_event_sink *to) {
    if (!beat->trusted) {
        hl_episodes_close(episodes, settings, to);
        return;
    }
    if (!beat->drifted) {
        hl_episodes_check_pause(beat->time - beat->interval, beat->time, settings, to);
    }
    follow_labels(episodes, beat, settings, to);

    hl_push_front(episodes->intervals, HL_RATE_BEATS, hl_saturate16(beat->interval));
    episodes->count = hl_saturating_increment(episodes->count, HL_RATE_BEATS);
    if (episodes->count == HL_RATE_BEATS) {
        follow_rate(episodes, beat->time, HL_EPISODE_BRADYCARDIA, settings->bradycardia_bpm, to);
        follow_rate(episodes, beat->time, HL_EPISODE_TACHYCARDIA, settings->tachycardia_bpm, to);
    }
}

void hl_episodes_close(hl_episodes *episodes, const hl_settings *settings,
                       const hl_event_sink *to) {
    finish(&episodes->slow, HL_EPISODE_BRADYCARDIA, 1, to);
    finish(&episodes->fast, HL_EPISODE_TACHYCARDIA, 1, to);
    finish(&episodes->run, HL_EPISODE_VENTRICULAR_RUN, settings->run_beats, to);
    finish(&episodes->bigeminy, HL_EPISODE_BIGEMINY, settings->bigeminy_cycles, to);
    episodes->count = 0;
    episodes->after_ventricular = false;
}
