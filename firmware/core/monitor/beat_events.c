#include "monitor/beat_events.h"

#include <string.h>

#include "classify/classifier.h"
#include "detect/detector.h"
#include "dsp/sample_ring.h"
#include "morphology/r_peak.h"
#include "rhythm/af.h"
#include "rhythm/episodes.h"
#include "rhythm/hrv.h"
#include "rhythm/rhythm_alarm.h"
#include "rhythm/shape_alarm.h"
#include "util/fixed_point.h"

// The most samples for which a beat is held. It is checked once a block, so beats come within 3 s.
#define PENDING_MAX (3 * HL_SAMPLE_RATE - HL_BLOCK)

// After this many samples without a beat, the signal is reported as unreadable.
#define FIRST_BEAT_TIMEOUT (3 * HL_SAMPLE_RATE)
#define BEAT_TIMEOUT (30 * HL_SAMPLE_RATE)

#define T_WAVE_END 150 // samples after R

// The baseline has drifted when it is off by 1/6 of the last beat's height, and at least DRIFT_MIN.
#define HEIGHT_PER_DRIFT 6
#define DRIFT_MIN 400 // microvolts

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

static void report_pending_beat(hl_monitor *monitor, const hl_beat *next,
                                const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    hl_beat *beat = &recording->beat;
    if (!recording->beat_pending) {
        return;
    }
    recording->beat_pending = false;
    beat->noisy |= recording->detector.noisy;
    set_quality(recording, beat->noisy ? HL_QUALITY_NOISY : HL_QUALITY_GOOD, beat->time, sink);
    beat->trusted = beat->interval > 0 && recording->clean;
    recording->clean = !beat->noisy;
    hl_classifier_label(monitor, next);
    // In AF every RR interval is irregular, so an early beat is not supraventricular ectopy.
    const bool is_af_beat = beat->label == HL_CLASS_SUPRAVENTRICULAR && recording->af.confirmed;
    const uint8_t label = is_af_beat ? HL_CLASS_NORMAL : beat->label;

    const hl_event event = {.kind = HL_EVENT_BEAT,
                            .time = beat->time,
                            .beat = {.interval = beat->interval, .label = label}};
    hl_emit(sink, &event);
    raise_alarms(monitor, sink);
    hl_episodes_add(&recording->episodes, beat, &monitor->settings, sink);
    hl_af_add(monitor, sink);
    hl_hrv_add(&monitor->hrv, beat);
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
    next.template_correlation = peak->template_correlation;
    next.sharpness = peak->sharpness;
    next.detection_logit = detector->beat_logit;
    next.noise_logit = detector->noise_logit;
    next.drifted = recording->drifted;
    next.noisy = detector->noisy;
    hl_r_peak_measure_beat(&next, &recording->polarity, &recording->ring, peak->time);
    next.time = within_recording(recording, next.time);
    if (recording->contiguous) {
        next.interval = (uint16_t)hl_max(hl_elapsed(recording->beat.time, next.time), 1);
    }
    recording->beat.next_interval = next.interval;
    report_pending_beat(monitor, &next, sink);

    memcpy(&recording->beat, &next, offsetof(hl_beat, shape));
    hl_beat_shape_copy(&next.shape, &recording->beat.shape);
    recording->has_beat = recording->beat_pending = recording->contiguous = true;
    recording->drifted = false;
    recording->last_beat_time = next.time;
}

void hl_beat_events_break(hl_monitor *monitor, uint32_t time, bool unreadable,
                          const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    report_pending_beat(monitor, NULL, sink);
    if (recording->contiguous && recording->clean && !recording->drifted) {
        hl_episodes_check_pause(recording->beat.time, time, &monitor->settings, sink);
    }
    recording->contiguous = false;
    hl_episodes_close(&recording->episodes, &monitor->settings, sink);
    if (unreadable) {
        set_quality(recording, HL_QUALITY_UNREADABLE, time, sink);
    }
}

// A saturated amplifier passes no beats while its baseline recovers. Note the drift, so that this
// time is not reported as a pause.
static void check_baseline_drift(hl_recording *recording, uint32_t horizon) {
    const hl_beat *beat = &recording->beat;
    const uint32_t time = horizon - HL_BLOCK; // a block early, to avoid an undecided QRS
    if (hl_elapsed(beat->time, time) > T_WAVE_END) {
        int16_t level;
        hl_sample_ring_read(&recording->ring, time, 1, &level);
        const int32_t height = beat->shape.highest - beat->shape.lowest;
        recording->drifted |= hl_abs(level) > hl_max(height / HEIGHT_PER_DRIFT, DRIFT_MIN);
    }
}

void hl_beat_events_advance(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    hl_beat *beat = &recording->beat;
    check_baseline_drift(recording, horizon);
    if (recording->beat_pending && hl_elapsed(beat->time, recording->ring.now) > PENDING_MAX) {
        beat->next_interval = (uint16_t)hl_detector_predict_interval(recording, beat->time);
        report_pending_beat(monitor, NULL, sink);
    }
    if (recording->beat_pending) {
        return;
    }
    const int32_t since_beat = hl_elapsed(recording->last_beat_time, horizon);
    if (since_beat > (recording->has_beat ? BEAT_TIMEOUT : FIRST_BEAT_TIMEOUT)) {
        hl_beat_events_break(monitor, horizon, true, sink);
    } else if (recording->contiguous && recording->detector.noisy) {
        set_quality(recording, HL_QUALITY_NOISY, horizon, sink);
    }
}
