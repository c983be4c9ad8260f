// Runs the stages in order, one block at a time.
#include <string.h>

#include "classify/classifier.h"
#include "detect/detector.h"
#include "detect/qrs_candidates.h"
#include "detect/signal_faults.h"
#include "dsp/sample_ring.h"
#include "heartlock.h"
#include "monitor/beat_events.h"
#include "nn/model_format.h"
#include "rhythm/af.h"
#include "rhythm/episode.h"
#include "rhythm/ongoing.h"
#include "rhythm/pause.h"
#include "rhythm/silence_filter.h"
#include "rhythm/vf.h"
#include "rhythm/vf_verdict.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

#define PAUSE_MS_MIN 1000
#define EPISODE_BEATS_MIN 2 // the lowest setting for a run or bigeminy
#define QRS_HALF_WIDTH 12   // samples
#define FAULT_FLAGS (HL_FLAG_CLIPPED | HL_FLAG_FLAT_OR_HUM)

hl_settings hl_settings_default(void) {
    return (hl_settings){
        .rhythm_threshold = 6 * HL_RATE_PER_BPM,
        .gamma = HL_GAMMA_HALF,
        .pause_ms = 3000,
        .bradycardia_bpm = 50,
        .tachycardia_bpm = 120,
        .run_beats = 3,
        .bigeminy_cycles = 3,
    };
}

bool hl_settings_are_valid(const hl_settings *settings) {
    return hl_gamma_is_valid(settings->gamma) && settings->pause_ms >= PAUSE_MS_MIN &&
           settings->tachycardia_bpm > settings->bradycardia_bpm &&
           settings->run_beats >= EPISODE_BEATS_MIN &&
           settings->bigeminy_cycles >= EPISODE_BEATS_MIN;
}

static bool is_absent_or_for(const hl_model *model, hl_task task) {
    return model == NULL || model->task == task;
}

static void start_recording(hl_recording *recording, uint32_t now) {
    memset(recording, 0, sizeof *recording);
    hl_sample_ring_init(&recording->ring, now);
    hl_classifier_init(&recording->classifier);
    recording->start = recording->end = recording->last_beat_time = now;
    hl_vf_verdict_init(&recording->vf, now);
    for (int kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        hl_episode_init(&recording->episodes[kind], (hl_episode_kind)kind, now);
    }
}

hl_status hl_monitor_start(hl_monitor *monitor, const hl_settings *settings,
                           hl_monitor_models models) {
    if (!hl_settings_are_valid(settings)) {
        return HL_ERROR_SETTING;
    }
    if (models.detection == NULL || !is_absent_or_for(models.detection, HL_TASK_DETECTION) ||
        !is_absent_or_for(models.beats, HL_TASK_BEATS) ||
        !is_absent_or_for(models.af, HL_TASK_AF)) {
        return HL_ERROR_MODEL_TASK;
    }
    monitor->settings = *settings;
    monitor->models = models;
    monitor->stages = (hl_optional_stages){0};
    monitor->vf_model = NULL;
    monitor->reports_svt = false;
    monitor->observer = (hl_observer){0};
    monitor->danger = (hl_danger){0};
    monitor->hrv = (hl_hrv){0};
    start_recording(&monitor->recording, 0);
    return HL_OK;
}

void hl_monitor_link_classifier(hl_monitor *monitor) {
    monitor->stages.label_beat = hl_classifier_label;
}

void hl_monitor_link_af(hl_monitor *monitor) {
    monitor->stages.add_to_af = hl_af_add;
    monitor->stages.close_af = hl_af_close;
}

// For a caller that takes its address, or loads the core as a shared library.
hl_status(hl_monitor_init)(hl_monitor *monitor, const hl_settings *settings,
                           const hl_monitor_models *models) {
    return hl_monitor_init_inline(monitor, settings, models);
}

hl_status hl_monitor_enable_vf(hl_monitor *monitor, const hl_model *model) {
    if (model == NULL || model->task != HL_TASK_VF) {
        return HL_ERROR_MODEL_TASK;
    }
    monitor->vf_model = model;
    monitor->stages.advance_vf = hl_vf_advance;
    monitor->stages.close_vf = hl_vf_close;
    return HL_OK;
}

void hl_monitor_enable_svt(hl_monitor *monitor) {
    monitor->reports_svt = true;
}

hl_status hl_monitor_configure(hl_monitor *monitor, const hl_settings *settings) {
    if (!hl_settings_are_valid(settings)) {
        return HL_ERROR_SETTING;
    }
    monitor->settings = *settings;
    return HL_OK;
}

// A QRS that a gap cuts into still counts; one that touches any other fault does not.
static bool is_readable(const hl_sample_ring *ring, uint32_t time) {
    const uint8_t before = hl_sample_ring_flags_at(ring, time - QRS_HALF_WIDTH);
    const uint8_t after = hl_sample_ring_flags_at(ring, time + QRS_HALF_WIDTH);
    return !((before | after) & FAULT_FLAGS) && !(before & after & HL_FLAG_EMPTY);
}

// Returns whether the candidate is a beat.
static bool decide_candidate(hl_monitor *monitor, const hl_qrs_candidate *peak,
                             const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    if (!is_readable(&recording->ring, peak->time) || hl_silence_filter_excludes(recording, peak)) {
        return false;
    }
    if (!hl_detector_decide(monitor, peak)) {
        hl_pause_add_rejected(recording, peak);
        return false;
    }
    hl_beat_events_add(monitor, peak, sink);
    return true;
}

// Decides on the candidates in the block that ended HL_DETECTOR_LAG samples ago.
static void decide_block(hl_monitor *monitor, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    const uint32_t horizon = recording->ring.now - HL_DETECTOR_LAG;
    const uint32_t start = horizon - HL_BLOCK;
    const bool has_started = recording->blocks > HL_DETECTOR_LAG / HL_BLOCK;
    const bool is_past_end = hl_elapsed(recording->end, horizon) > 0;
    const uint8_t flags =
        has_started && !is_past_end ? hl_sample_ring_flags_at(&recording->ring, start) : 0;
    const bool unreadable = flags & (FAULT_FLAGS | HL_FLAG_EMPTY);

    if (flags != 0) {
        hl_beat_events_break(monitor, start, unreadable, sink);
        hl_pause_break(monitor, start, unreadable, sink);
    }
    for (const hl_qrs_candidate *peak;
         (peak = hl_qrs_candidates_take(&recording->candidates, horizon)) != NULL;) {
        if (decide_candidate(monitor, peak, sink)) {
            recording->contiguous &= flags == 0;
        }
    }
    if (has_started && !is_past_end) {
        if (monitor->stages.advance_vf != NULL) {
            monitor->stages.advance_vf(monitor, horizon, sink);
        }
        hl_pause_advance(monitor, horizon, sink);
        hl_beat_events_advance(monitor, horizon, sink);
        if (hl_af_has_lapsed(&recording->af, horizon)) {
            monitor->stages.close_af(monitor, sink);
        }
        hl_danger_update(monitor);
    }
    if (has_started && monitor->stages.advance_windows != NULL) {
        monitor->stages.advance_windows(monitor, start, sink);
    }
}

static void process_block(hl_monitor *monitor, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    recording->blocks = hl_saturating_increment(recording->blocks, UINT8_MAX);
    const int32_t envelope = hl_qrs_candidates_find(&recording->candidates, &recording->ring,
                                                    recording->detector.beat_level);
    hl_signal_faults_check(&recording->faults, &recording->ring, envelope, recording->has_beat);
    hl_vf_verdict_add_envelope(&recording->vf, envelope);
    decide_block(monitor, sink);
}

// Feeds gap marks until the detector has passed the last real sample, then resets everything but
// the time.
static void end_recording(hl_monitor *monitor, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    static const int32_t gaps[] = {HL_SAMPLE_GAP, HL_SAMPLE_GAP, HL_SAMPLE_GAP, HL_SAMPLE_GAP,
                                   HL_SAMPLE_GAP, HL_SAMPLE_GAP, HL_SAMPLE_GAP, HL_SAMPLE_GAP};
    for (int32_t left = HL_DETECTOR_LAG + HL_BLOCK; left > 0;) {
        const int32_t count = hl_min(left, sizeof gaps / sizeof *gaps);
        left -= (int32_t)hl_sample_ring_push(&recording->ring, gaps, (size_t)count);
        if (hl_sample_ring_at_block_end(&recording->ring)) {
            process_block(monitor, sink);
        }
    }
    hl_beat_events_break(monitor, recording->end,
                         !recording->quality_reported && !recording->has_beat, sink);
    if (monitor->stages.close_vf != NULL) {
        monitor->stages.close_vf(monitor, sink);
    }
    hl_pause_break(monitor, recording->end, true, sink);
    if (monitor->stages.close_af != NULL) {
        monitor->stages.close_af(monitor, sink);
    }
    hl_episode_close(&recording->episodes[HL_EPISODE_VENTRICULAR_RUN], sink);
    start_recording(recording, recording->end);
}

void hl_monitor_feed(hl_monitor *monitor, const int32_t *samples, size_t count,
                     hl_event_handler handler, void *context) {
    hl_recording *recording = &monitor->recording;
    const hl_event_sink sink = {
        .handler = handler, .context = context, .input_time = &recording->end};
    size_t done = 0;
    while (done < count) {
        if (samples[done] == HL_SAMPLE_END) {
            if (recording->blocks > 0 || recording->end != recording->start) {
                end_recording(monitor, &sink);
            }
            done++;
            continue;
        }
        done += hl_sample_ring_push(&recording->ring, &samples[done], count - done);
        recording->end = recording->ring.now;
        if (hl_sample_ring_at_block_end(&recording->ring)) {
            process_block(monitor, &sink);
        }
    }
}
