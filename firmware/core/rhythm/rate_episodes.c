#include "rhythm/rate_episodes.h"

#include "rhythm/episode.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

// An episode ends when the mean rate is this far inside its limit.
#define RECOVERY_BPM 4

// Samples without a reliable interval that end an episode.
#define UNRELIABLE_MAX (6 * HL_SAMPLE_RATE)

enum {
    SLOWER = -1,
    FASTER = 1
};

// A rule holds if the mean of the latest `intervals` is past the limit, and so are `past_min` of
// them singly. One pause, or one early beat, is then no episode.
typedef struct {
    int32_t direction; // SLOWER or FASTER
    uint8_t intervals, past_min;
} rate_rule;

// In AF, half of the intervals may be on the other side of their mean.
static const rate_rule tachycardia_rule = {FASTER, HL_RATE_BEATS, HL_RATE_BEATS / 2};
static const rate_rule bradycardia_rule = {SLOWER, HL_RATE_BEATS, HL_RATE_BEATS / 2};

// Eight intervals at an extreme rate would take 12 s or more, so these need fewer.
static const rate_rule extreme_bradycardia_rules[] = {{SLOWER, 3, 3}, {SLOWER, 4, 3}};

// Whether `beats` in `duration` samples are past `bpm` in this direction.
static bool is_past_rate(int32_t beats, int32_t duration, int32_t bpm, int32_t direction) {
    return direction * (beats * HL_SAMPLES_PER_MINUTE - bpm * duration) > 0;
}

// The interval that is `age` older than the newest.
static const hl_rr_interval *interval_at(const hl_rate_window *window, size_t age) {
    return &window->intervals[(window->next + HL_RATE_BEATS - 1U - age) % HL_RATE_BEATS];
}

static bool mean_is_past(const hl_rate_window *window, const rate_rule *rule, int32_t bpm) {
    int32_t duration = window->sum;
    for (size_t age = rule->intervals; age < HL_RATE_BEATS; age++) {
        duration -= interval_at(window, age)->length;
    }
    return window->count >= rule->intervals &&
           is_past_rate(rule->intervals, duration, bpm, rule->direction);
}

// Starts or extends the episode if the rule holds. Returns whether an episode may go on.
static bool apply_rate_rule(const hl_rate_window *window, const rate_rule *rule, int32_t bpm,
                            hl_episode *episode) {
    if (!mean_is_past(window, rule, bpm - rule->direction * RECOVERY_BPM)) {
        return false;
    }
    size_t past = 0;
    uint32_t start = 0;
    uint32_t end = 0;
    for (size_t age = 0; age < rule->intervals; age++) {
        const hl_rr_interval *interval = interval_at(window, age);
        if (is_past_rate(1, interval->length, bpm, rule->direction)) {
            end = past++ == 0 ? interval->end : end;
            start = interval->end - interval->length;
        }
    }
    if (past >= rule->past_min && mean_is_past(window, rule, bpm)) {
        hl_episode_extend(episode, start, end);
        for (size_t age = window->count; age-- > 0;) {
            const hl_rr_interval *interval = interval_at(window, age);
            hl_episode_add_interval(episode, interval->end, interval->length);
        }
    }
    return true;
}

static void confirm_or_close(hl_episode *episode, bool may_go_on, const hl_event_sink *sink) {
    if (may_go_on) {
        hl_episode_confirm(episode, sink);
    } else {
        hl_episode_close(episode, sink);
    }
}

void hl_rate_episodes_add(hl_recording *recording, const hl_settings *settings,
                          const hl_event_sink *sink) {
    hl_rate_window *window = &recording->rate_window;
    const hl_beat *beat = &recording->beat;
    if (!beat->reliable) {
        if (window->count > 0 && beat->time - interval_at(window, 0)->end > UNRELIABLE_MAX) {
            hl_rate_episodes_close(recording, sink);
        }
        return;
    }
    window->sum += beat->interval - window->intervals[window->next].length;
    window->intervals[window->next] = (hl_rr_interval){beat->time, beat->interval};
    window->next = (uint8_t)((window->next + 1) % HL_RATE_BEATS);
    window->count = hl_saturating_increment(window->count, HL_RATE_BEATS);

    hl_episode *slow = &recording->episodes[HL_EPISODE_BRADYCARDIA];
    const int32_t extreme_bpm = hl_min(settings->bradycardia_bpm, HL_EXTREME_BRADYCARDIA_BPM);
    bool is_slow = apply_rate_rule(window, &bradycardia_rule, settings->bradycardia_bpm, slow);
    // No rule for an extreme rate can hold unless one of the last two intervals is that long.
    if (hl_episode_is_open(slow) || is_past_rate(1, beat->interval, extreme_bpm, SLOWER) ||
        is_past_rate(1, interval_at(window, 1)->length, extreme_bpm, SLOWER)) {
        is_slow |= apply_rate_rule(window, &extreme_bradycardia_rules[0], extreme_bpm, slow);
        is_slow |= apply_rate_rule(window, &extreme_bradycardia_rules[1], extreme_bpm, slow);
    }
    confirm_or_close(slow, is_slow && settings->bradycardia_bpm > 0, sink);

    hl_episode *fast = &recording->episodes[HL_EPISODE_TACHYCARDIA];
    const bool is_fast =
        apply_rate_rule(window, &tachycardia_rule, settings->tachycardia_bpm, fast);
    confirm_or_close(fast, is_fast, sink);
}

void hl_rate_episodes_close(hl_recording *recording, const hl_event_sink *sink) {
    hl_episode_close(&recording->episodes[HL_EPISODE_BRADYCARDIA], sink);
    hl_episode_close(&recording->episodes[HL_EPISODE_TACHYCARDIA], sink);
    recording->rate_window.count = 0;
}
