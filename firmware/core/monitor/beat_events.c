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

// Time passes a block at a time, so this keeps every beat within 3 s.
#define WAIT_MAX (3 * HL_SAMPLE_RATE - HL_BLOCK)

// With no beat for this long the signal counts as unreadable: at the start, and after a beat.
#define FIRST_SILENCE_MAX (3 * HL_SAMPLE_RATE)
#define SILENCE_MAX (30 * HL_SAMPLE_RATE)

#define T_WAVE_END 150
#define HEIGHT_PER_DRIFT 6
#define DRIFT_MIN 400 // microvolts

static void set_quality(hl_recording *recording, hl_quality quality, uint32_t time,
                        const hl_event_sink *to) {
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
    hl_emit(to, &event);
}

static void raise_alarms(hl_monitor *monitor, const hl_event_sink *to) {
    hl_recording *recording = &monitor->recording;
    const hl_beat *beat = &recording->beat;
    const uint16_t interval = beat->trusted ? beat->interval : 0;
    const uint8_t threshold = monitor->settings.rhythm_threshold;
    hl_event event = {.kind = HL_EVENT_RHYTHM_ALARM, .time = beat->time};
    event.rhythm_alarm.spread = hl_rhythm_add(&recording->rhythm, interval, threshold);
    if (event.rhythm_alarm.spread > 0) {
        hl_emit(to, &event);
    }
    if (beat->whole && !beat->noisy &&
        hl_anomaly_add(&recording->anomaly, beat, monitor->settings.gamma, &event)) {
        hl_emit(to, &event);
    }
}

static void release_beat(hl_monitor *monitor, const hl_beat *next, const hl_event_sink *to) {
    hl_recording *recording = &monitor->recording;
    hl_beat *beat = &recording->beat;
    if (!recording->waiting) {
        return;
    }
    recording->waiting = false;
    beat->noisy |= recording->detector.noisy;
    set_quality(recording, beat->noisy ? HL_QUALITY_NOISY : HL_QUALITY_GOOD, beat->time, to);
    beat->trusted = beat->interval > 0 && recording->clean;
    recording->clean = !beat->noisy;
    hl_classify(monitor, next);
    // In AF every interval is irregular, and no beat is early.
    const bool is_af_beat = beat->label == HL_CLASS_SUPRAVENTRICULAR && recording->af.confirmed;
    const uint8_t label = is_af_beat ? HL_CLASS_NORMAL : beat->label;

    const hl_event event = {.kind = HL_EVENT_BEAT,
                            .time = beat->time,
                            .beat = {.interval = beat->interval, .label = label}};
    hl_emit(to, &event);
    raise_alarms(monitor, to);
    hl_episodes_add(&recording->episodes, beat, &monitor->settings, to);
    hl_af_add(monitor, to);
    hl_hrv_add(&monitor->totals, beat);
}

// A recording may begin or end part way through a QRS, and its peak is then at the edge.
static uint32_t within_recording(const hl_recording *recording, uint32_t time) {
    if (!recording->has_beat && recording->start - time < HL_BLOCK) {
        return recording->start;
    }
    return hl_elapsed(time, recording->end) <= 0 ? recording->end - 1 : time;
}

void hl_report_peak(hl_monitor *monitor, const hl_peak *peak, const hl_event_sink *to) {
    hl_recording *recording = &monitor->recording;
    const hl_detector *detector = &recording->detector;
    hl_beat next; // the shape is large, and need not be cleared or copied bytewise
    memset(&next, 0, offsetof(hl_beat, shape));
    next.likeness = peak->likeness;
    next.sharpness = peak->sharpness;
    next.logit = detector->beat_logit;
    next.doubt = detector->doubt;
    next.drifted = recording->drifted;
    next.noisy = detector->noisy;
    hl_beat_measure(&next, &recording->polarity, &recording->history, peak->time);
    next.time = within_recording(recording, next.time);
    if (recording->unbroken) {
        next.interval = (uint16_t)hl_max(hl_elapsed(recording->beat.time, next.time), 1);
    }
    recording->beat.next_interval = next.interval;
    release_beat(monitor, &next, to);

    memcpy(&recording->beat, &next, offsetof(hl_beat, shape));
    hl_shape_copy(&next.shape, &recording->beat.shape);
    recording->has_beat = recording->waiting = recording->unbroken = true;
    recording->drifted = false;
    recording->last_sign_of_life = next.time;
}

void hl_report_break(hl_monitor *monitor, uint32_t time, bool unreadable, const hl_event_sink *to) {
    hl_recording *recording = &monitor->recording;
    release_beat(monitor, NULL, to);
    if (recording->unbroken && recording->clean && !recording->drifted) {
        hl_episodes_check_pause(recording->beat.time, time, &monitor->settings, to);
    }
    recording->unbroken = false;
    hl_episodes_close(&recording->episodes, &monitor->settings, to);
    if (unreadable) {
        set_quality(recording, HL_QUALITY_UNREADABLE, time, to);
    }
}

// An overloaded amplifier passes no beats while its baseline creeps back, which is no pause.
static void watch_baseline(hl_recording *recording, uint32_t horizon) {
    const hl_beat *beat = &recording->beat;
    const uint32_t time = horizon - HL_BLOCK; // clear of a QRS that has yet to be judged
    if (hl_elapsed(beat->time, time) > T_WAVE_END) {
        int16_t level;
        hl_sample_ring_read(&recording->history, time, 1, &level);
        const int32_t height = beat->shape.highest - beat->shape.lowest;
        recording->drifted |= hl_abs(level) > hl_max(height / HEIGHT_PER_DRIFT, DRIFT_MIN);
    }
}

void hl_report_time(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *to) {
    hl_recording *recording = &monitor->recording;
    hl_beat *beat = &recording->beat;
    watch_baseline(recording, horizon);
    if (recording->waiting && hl_elapsed(beat->time, recording->history.now) > WAIT_MAX) {
        beat->next_interval = (uint16_t)hl_detector_foresee(recording, beat->time);
        release_beat(monitor, NULL, to);
    }
    if (recording->waiting) {
        return;
    }
    const int32_t silence = hl_elapsed(recording->last_sign_of_life, horizon);
    if (silence > (recording->has_beat ? SILENCE_MAX : FIRST_SILENCE_MAX)) {
        hl_report_break(monitor, horizon, true, to);
    } else if (recording->unbroken && recording->detector.noisy) {
        set_quality(recording, HL_QUALITY_NOISY, horizon, to);
    }
}
