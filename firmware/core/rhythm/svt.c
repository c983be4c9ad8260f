#include "rhythm/svt.h"

#include "rhythm/episode.h"
#include "util/fixed_point.h"

// A run goes on whatever its beats' labels while they come at 120 bpm or more, at about the run's
// own rate, and well above the sinus rate before it.
#define HELD_INTERVAL_MAX 125 // samples
#define HELD_RUN_PERCENT 125
#define HELD_SINUS_PERCENT 80

// After this many samples a run is a sustained rhythm, such as flutter, and its beats are not S.
#define SUSTAINED_SVT (60 * HL_SAMPLE_RATE)

// In AF every RR interval is irregular, so an early beat is not supraventricular ectopy.
static bool may_be_af(const hl_recording *recording) {
    return hl_episode_is_open(&recording->episodes[HL_EPISODE_AF]);
}

// In a fast tachycardia the detector can miss a beat, which doubles an interval.
static int32_t cycle_of(const hl_svt *svt, int32_t interval) {
    const bool is_double = hl_is_within(interval - 2 * svt->run_interval, svt->run_interval / 8);
    return is_double ? interval / 2 : interval;
}

static bool is_held_by_rate(const hl_recording *recording) {
    const hl_episode *run = &recording->episodes[HL_EPISODE_SVT];
    const int32_t interval = recording->beat.interval;
    return hl_episode_is_certain(run) && interval > 0 && interval <= HELD_INTERVAL_MAX &&
           100 * cycle_of(&recording->svt, interval) <=
               HELD_RUN_PERCENT * recording->svt.run_interval &&
           100 * interval <= HELD_SINUS_PERCENT * recording->svt.sinus_interval;
}

uint8_t hl_svt_reported_label(const hl_recording *recording) {
    const uint8_t label = recording->beat.label;
    if (label != HL_CLASS_SUPRAVENTRICULAR &&
        (label != HL_CLASS_NORMAL || !is_held_by_rate(recording))) {
        return label;
    }
    const hl_episode *run = &recording->episodes[HL_EPISODE_SVT];
    const bool is_sustained = hl_episode_is_certain(run) && hl_episode_length(run) > SUSTAINED_SVT;
    return is_sustained || may_be_af(recording) ? HL_CLASS_NORMAL : HL_CLASS_SUPRAVENTRICULAR;
}

static void ignore_event(void *context, const hl_event *event) {
    (void)context;
    (void)event;
}

// Runs are followed even if they are not reported, so that enabling them changes no label.
static hl_event_sink sink_for_runs(const hl_monitor *monitor, const hl_event_sink *sink) {
    hl_event_sink chosen = *sink;
    chosen.handler = monitor->reports_svt ? sink->handler : ignore_event;
    return chosen;
}

void hl_svt_close(hl_monitor *monitor, const hl_event_sink *sink) {
    const hl_event_sink runs = sink_for_runs(monitor, sink);
    monitor->recording.svt.beats = 0;
    hl_episode_close(&monitor->recording.episodes[HL_EPISODE_SVT], &runs);
}

static bool belongs_to_run(const hl_recording *recording) {
    const hl_beat *beat = &recording->beat;
    if (beat->in_tachyarrhythmia || may_be_af(recording) ||
        hl_episode_is_certain(&recording->episodes[HL_EPISODE_VENTRICULAR_RUN])) {
        return false;
    }
    return (beat->label == HL_CLASS_SUPRAVENTRICULAR && beat->trusted) ||
           is_held_by_rate(recording);
}

void hl_svt_add(hl_monitor *monitor, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    hl_svt *svt = &recording->svt;
    const hl_beat *beat = &recording->beat;
    if (!belongs_to_run(recording)) {
        if (svt->beats > 0) {
            hl_svt_close(monitor, sink);
        }
        if (beat->trusted && beat->label == HL_CLASS_NORMAL) {
            svt->sinus_interval = hl_saturate16(beat->interval);
        }
        return;
    }
    hl_episode *run = &recording->episodes[HL_EPISODE_SVT];
    hl_episode_extend(run, beat->time, beat->time);
    const int32_t cycle = svt->beats > 0 ? cycle_of(svt, beat->interval) : beat->interval;
    if (cycle == beat->interval) {
        hl_episode_add_interval(run, beat->time, beat->interval);
    }
    svt->beats = hl_saturating_increment(svt->beats, UINT8_MAX);
    svt->run_interval = hl_moving_average(svt->run_interval, hl_saturate16(cycle),
                                          hl_min(svt->beats, HL_RATE_BEATS));
    if (svt->beats >= monitor->settings.run_beats) {
        const hl_event_sink runs = sink_for_runs(monitor, sink);
        hl_episode_confirm(run, &runs);
    }
}
