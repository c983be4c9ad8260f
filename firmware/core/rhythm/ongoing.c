#include "rhythm/ongoing.h"

#include "rhythm/af_features.h"
#include "rhythm/episode.h"
#include "rhythm/rate_episodes.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

// Samples after which a pause or a ventricular tachycardia raises the alarm.
#define ALARM_AFTER (6 * HL_SAMPLE_RATE)

static bool is_reported(const hl_monitor *monitor, hl_episode_kind kind) {
    return (size_t)kind < HL_EPISODE_KINDS && (kind != HL_EPISODE_SVT || monitor->reports_svt);
}

hl_onset hl_monitor_onset(const hl_monitor *monitor, hl_episode_kind kind, uint32_t *start) {
    const hl_recording *recording = &monitor->recording;
    if (!is_reported(monitor, kind)) {
        return HL_ONSET_NONE;
    }
    const hl_episode *episode = &recording->episodes[kind];
    if (hl_episode_is_open(episode)) {
        *start = episode->start;
        return (hl_onset)episode->state;
    }
    // In noise the first AF window can take minutes to fill, and an episode would start at its
    // first beat. So AF is suspected until that window is classified.
    if (kind == HL_EPISODE_AF && recording->af.windows == 0 && recording->af.count > 0) {
        *start = hl_af_beat_at(&recording->af, 0)->time;
        return HL_ONSET_SUSPECTED;
    }
    // The detector lags the input, so it may still find a beat in a silence of this length.
    const int32_t pause_min = monitor->settings.pause_ms / HL_MILLISECONDS_PER_SAMPLE;
    if (kind == HL_EPISODE_PAUSE && recording->silence.is_timed &&
        hl_elapsed(recording->silence.start, recording->end) >= pause_min) {
        *start = recording->silence.start;
        return HL_ONSET_SUSPECTED;
    }
    return HL_ONSET_NONE;
}

bool hl_monitor_ongoing(const hl_monitor *monitor, hl_episode_kind kind, hl_event *event) {
    const hl_episode *episodes = monitor->recording.episodes;
    if (!is_reported(monitor, kind) || !hl_episode_is_certain(&episodes[kind])) {
        return false;
    }
    *event = hl_episode_event(&episodes[kind]);
    return true;
}

static bool has_lasted(const hl_episode *episode, uint32_t samples) {
    return hl_episode_is_certain(episode) && hl_episode_length(episode) >= samples;
}

static int32_t bpm_of(const hl_episode *episode) {
    return hl_episode_heart_rate(episode) / HL_RATE_PER_BPM;
}

bool hl_monitor_alarm(const hl_monitor *monitor) {
    const hl_recording *recording = &monitor->recording;
    const hl_episode *run = &recording->episodes[HL_EPISODE_VENTRICULAR_RUN];
    // The labels call any new QRS shape V for a while, so beside a VF model they need a high rate.
    const int32_t labelled_bpm_min = monitor->vf_model == NULL
                                         ? HL_SAMPLES_PER_MINUTE / HL_VT_INTERVAL_MAX
                                         : HL_EXTREME_TACHYCARDIA_BPM;
    const bool is_sustained_vt = has_lasted(run, ALARM_AFTER) &&
                                 (recording->vf.is_alarming || bpm_of(run) >= labelled_bpm_min);
    return is_sustained_vt || hl_episode_is_certain(&recording->episodes[HL_EPISODE_VF]) ||
           has_lasted(&recording->episodes[HL_EPISODE_PAUSE], ALARM_AFTER);
}

static bool is_in_danger(const hl_monitor *monitor) {
    const hl_recording *recording = &monitor->recording;
    const hl_episode *episodes = recording->episodes;
    const int32_t interval = recording->beat.interval;
    return hl_episode_is_certain(&episodes[HL_EPISODE_VF]) ||
           hl_episode_is_certain(&episodes[HL_EPISODE_PAUSE]) ||
           (hl_episode_is_certain(&episodes[HL_EPISODE_VENTRICULAR_RUN]) &&
            hl_monitor_alarm(monitor)) ||
           (hl_episode_is_certain(&episodes[HL_EPISODE_BRADYCARDIA]) &&
            interval > HL_SAMPLES_PER_MINUTE / HL_EXTREME_BRADYCARDIA_BPM) ||
           (hl_episode_is_certain(&episodes[HL_EPISODE_TACHYCARDIA]) &&
            interval < HL_SAMPLES_PER_MINUTE / HL_EXTREME_TACHYCARDIA_BPM);
}

void hl_danger_update(hl_monitor *monitor) {
    const hl_recording *recording = &monitor->recording;
    hl_danger *danger = &monitor->danger;
    if (is_in_danger(monitor)) {
        if (!danger->has_occurred || recording->end - danger->end > HL_WATCH_PATIENCE) {
            danger->start = recording->end;
        }
        danger->end = recording->end;
        danger->has_occurred = true;
    }
}
