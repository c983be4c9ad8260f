#include "monitor/beat_events.h"

#include <string.h>

#include "detect/detector.h"
#include "dsp/sample_ring.h"
#include "morphology/r_peak.h"
#include "morphology/reference_qrs.h"
#include "rhythm/ectopy_episodes.h"
#include "rhythm/episode.h"
#include "rhythm/hrv.h"
#include "rhythm/pause.h"
#include "rhythm/rate_episodes.h"
#include "rhythm/rhythm_alarm.h"
#include "rhythm/shape_alarm.h"
#include "rhythm/silence_filter.h"
#include "rhythm/svt.h"
#include "rhythm/vf.h"
#include "rhythm/vf_verdict.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

// The most samples for which a beat is held. It is checked once a block, so beats come within 3 s.
#define PENDING_MAX (3 * HL_SAMPLE_RATE - HL_BLOCK)

// After this many samples with neither a beat nor an episode to explain that, the signal is
// reported as unreadable.
#define FIRST_BEAT_TIMEOUT (3 * HL_SAMPLE_RATE)
#define BEAT_TIMEOUT (30 * HL_SAMPLE_RATE)

// Samples past `pause_ms` after which a silence that is not a pause counts as noise.
#define UNEXPLAINED_SILENCE HL_SAMPLE_RATE

static void set_quality(hl_recording *recording, hl_quality quality, uint32_t time,
                        const hl_event_sink *sink) {
    recording->clean &= quality == HL_QUALITY_GOOD;
    if (recording->quality_reported && quality == recording->quality) {
        return;
    }
    if (!recording->quality_reported) {
        time = recording->start;
    } else if (hl_elapsed(recording->quality_since, time) < 0) {
        time = recording->quality_since;
    }
    recording->quality = (uint8_t)quality;
    recording->quality_since = time;
    recording->quality_reported = true;
    const hl_event event = {.kind = HL_EVENT_QUALITY, .time = time, .quality = {(uint8_t)quality}};
    hl_emit(sink, &event);
}

static void raise_alarms(hl_monitor *monitor, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    const hl_beat *beat = &recording->beat;
    const uint16_t interval = beat->trusted ? beat->interval : 0;
    const uint8_t threshold = monitor->settings.rhythm_threshold;
    hl_event event = {.kind = HL_EVENT_RHYTHM_ALARM, .time = beat->time};
    event.rhythm_alarm.spread = hl_rhythm_alarm_add(&recording->rhythm_alarm, interval, threshold);
    if (event.rhythm_alarm.spread > 0) {
        hl_emit(sink, &event);
    }
    if (beat->intact && !beat->noisy &&
        hl_shape_alarm_add(&recording->shape_alarm, beat, monitor->settings.gamma, &event)) {
        hl_emit(sink, &event);
    }
}

// The detector takes a ventricular tachyarrhythmia for noise, but the VF model knows better.
static void assess_beat(hl_recording *recording, const hl_event_sink *sink) {
    hl_beat *beat = &recording->beat;
    beat->interval = recording->after_vf_wave ? 0 : beat->interval;
    recording->after_vf_wave = false;
    beat->in_tachyarrhythmia = !beat->conducted && hl_vf_covers(&recording->vf, beat->time);
    beat->noisy = (beat->noisy || recording->detector.noisy) && !beat->in_tachyarrhythmia;
    set_quality(recording, beat->noisy ? HL_QUALITY_NOISY : HL_QUALITY_GOOD, beat->time, sink);
    beat->trusted = beat->interval > 0 && recording->clean;
    const bool is_recognised = beat->matches_reference || hl_repeats_previous_qrs(beat);
    beat->reliable =
        beat->trusted || (beat->interval > 0 &&
                          (beat->after_silence || (is_recognised && recording->after_recognised)));
    recording->clean = !beat->noisy;
    recording->after_recognised = is_recognised;
}

static void end_beat_episodes(hl_monitor *monitor, const hl_event_sink *sink) {
    hl_rate_episodes_close(&monitor->recording, sink);
    hl_ectopy_episodes_close(&monitor->recording, sink);
    hl_svt_close(monitor, sink);
}

static void report_pending_beat(hl_monitor *monitor, const hl_beat *next,
                                const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    hl_beat *beat = &recording->beat;
    if (!recording->beat_pending) {
        return;
    }
    recording->beat_pending = false;
    assess_beat(recording, sink);
    if (beat->in_tachyarrhythmia && hl_episode_is_certain(&recording->episodes[HL_EPISODE_VF])) {
        recording->after_vf_wave = true; // it is no beat, and so starts no interval
        end_beat_episodes(monitor, sink);
        return;
    }
    beat->label = HL_CLASS_UNKNOWN;
    if (monitor->stages.label_beat != NULL) {
        monitor->stages.label_beat(monitor, next);
    }
    hl_vf_verdict_add_label(&recording->vf, beat);
    beat->label = beat->in_tachyarrhythmia ? HL_CLASS_VENTRICULAR : beat->label;
    if (recording->vf.evidence == 0) {
        hl_reference_qrs_learn(&recording->reference, beat);
    }
    const uint8_t label = hl_svt_reported_label(recording);
    const hl_event event = {.kind = HL_EVENT_BEAT,
                            .time = beat->time,
                            .beat = {.interval = beat->interval, .label = label}};
    hl_emit(sink, &event);
    raise_alarms(monitor, sink);
    hl_ectopy_episodes_add(recording, &monitor->settings, sink);
    hl_svt_add(monitor, sink);
    hl_rate_episodes_add(recording, &monitor->settings, sink);
    if (monitor->stages.add_to_af != NULL) {
        monitor->stages.add_to_af(monitor, sink);
    }
    hl_hrv_add(&monitor->hrv, beat, label);
}

// Clamps an R time to the recording, which may begin or end part way through a QRS.
static uint32_t within_recording(const hl_recording *recording, uint32_t time) {
    if (!recording->has_beat && recording->start - time < HL_BLOCK) {
        return recording->start;
    }
    return hl_elapsed(time, recording->end) <= 0 ? recording->end - 1 : time;
}

void hl_beat_events_add(hl_monitor *monitor, const hl_qrs_candidate *peak,
                        const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    const hl_detector *detector = &recording->detector;
    hl_beat next; // the large shape is filled below, so only the other fields are cleared
    memset(&next, 0, offsetof(hl_beat, shape));
    next.height = peak->height;
    next.template_correlation = peak->template_correlation;
    next.sharpness = peak->sharpness;
    next.detection_logit = detector->beat_logit;
    next.noise_logit = detector->noise_logit;
    next.noisy = detector->noisy;
    hl_r_peak_measure_beat(&next, &recording->polarity, &recording->ring, peak->time);
    if (hl_silence_filter_is_uncaptured_spike(&recording->reference, &next)) {
        return;
    }
    next.time = within_recording(recording, next.time);
    const int32_t interval = hl_elapsed(recording->beat.time, next.time);
    if (recording->contiguous && interval <= INT16_MAX) {
        next.interval = (uint16_t)hl_max(interval, 1);
    }
    next.after_silence = hl_pause_was_silent(recording, next.interval);
    hl_reference_qrs_compare(&recording->reference, &next,
                             recording->has_beat ? &recording->beat : NULL);
    hl_vf_verdict_add_beat(&recording->vf, &next);
    recording->beat.next_interval = next.interval;
    report_pending_beat(monitor, &next, sink);
    hl_pause_add_beat(monitor, &next, sink);

    memcpy(&recording->beat, &next, offsetof(hl_beat, shape));
    hl_beat_shape_copy(&next.shape, &recording->beat.shape);
    recording->has_beat = recording->beat_pending = recording->contiguous = true;
    recording->last_beat_time = next.time;
}

void hl_beat_events_break(hl_monitor *monitor, uint32_t time, bool unreadable,
                          const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    report_pending_beat(monitor, NULL, sink);
    recording->contiguous = false;
    end_beat_episodes(monitor, sink);
    if (unreadable) {
        set_quality(recording, HL_QUALITY_UNREADABLE, time, sink);
    }
}

// A readable signal without beats is good only if an episode explains it.
static void assess_silence(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    const uint32_t since_beat = horizon - recording->last_beat_time;
    const uint32_t pause_min = monitor->settings.pause_ms / HL_MILLISECONDS_PER_SAMPLE;
    if (hl_episode_is_certain(&recording->episodes[HL_EPISODE_PAUSE]) ||
        hl_vf_covers(&recording->vf, horizon)) {
        if (hl_sample_ring_flags_at(&recording->ring, horizon - HL_BLOCK) == 0) {
            set_quality(recording, HL_QUALITY_GOOD, horizon, sink);
        }
    } else if (since_beat > (recording->has_beat ? BEAT_TIMEOUT : FIRST_BEAT_TIMEOUT)) {
        hl_beat_events_break(monitor, horizon, true, sink);
    } else if (recording->quality_reported && recording->quality == HL_QUALITY_GOOD &&
               (recording->detector.noisy || since_beat > pause_min + UNEXPLAINED_SILENCE)) {
        set_quality(recording, HL_QUALITY_NOISY, horizon, sink);
    }
}

void hl_beat_events_advance(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    hl_beat *beat = &recording->beat;
    if (recording->beat_pending && hl_elapsed(beat->time, recording->ring.now) > PENDING_MAX) {
        beat->next_interval = (uint16_t)hl_detector_predict_interval(recording, beat->time);
        report_pending_beat(monitor, NULL, sink);
    }
    hl_ectopy_episodes_advance(recording, horizon, sink);
    if (!recording->beat_pending) {
        assess_silence(monitor, horizon, sink);
    }
}
