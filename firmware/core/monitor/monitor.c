// Runs the stages in order, one block at a time.
#include <string.h>

#include "classify/classifier.h"
#include "detect/detector.h"
#include "detect/qrs_candidates.h"
#include "detect/signal_faults.h"
#include "dsp/sample_ring.h"
#include "heartlock.h"
#include "monitor/beat_events.h"
#include "morphology/outliers.h"
#include "rhythm/af.h"
#include "util/fixed_point.h"

#define PAUSE_MS_MIN 1000
#define STRETCH_MIN 2
#define QRS_HALF_WIDTH 12
#define FAULTS (HL_FLAG_CLIPPED | HL_FLAG_LIFELESS)

hl_settings hl_settings_default(void) {
    return (hl_settings){
        .rhythm_threshold = 6 * 16,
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
           settings->run_beats >= STRETCH_MIN && settings->bigeminy_cycles >= STRETCH_MIN;
}

static bool suits(const hl_model *model, hl_task task) {
    return model == NULL || model->task == task;
}

static void start_recording(hl_recording *recording, uint32_t now) {
    memset(recording, 0, sizeof *recording);
    hl_sample_ring_init(&recording->history, now);
    hl_classifier_init(&recording->classifier);
    recording->start = recording->end = recording->last_sign_of_life = now;
}

hl_status hl_monitor_init(hl_monitor *monitor, const hl_settings *settings,
                          const hl_monitor_models *models) {
    if (!hl_settings_are_valid(settings)) {
        return HL_ERROR_SETTING;
    }
    if (models->detection == NULL || !suits(models->detection, HL_TASK_DETECTION) ||
        !suits(models->beats, HL_TASK_BEATS) || !suits(models->af, HL_TASK_AF)) {
        return HL_ERROR_MODEL_TASK;
    }
    monitor->settings = *settings;
    monitor->models = *models;
    monitor->observer = (hl_observer){0};
    monitor->totals = (hl_hrv){0};
    start_recording(&monitor->recording, 0);
    return HL_OK;
}

hl_status hl_monitor_configure(hl_monitor *monitor, const hl_settings *settings) {
    if (!hl_settings_are_valid(settings)) {
        return HL_ERROR_SETTING;
    }
    monitor->settings = *settings;
    return HL_OK;
}

// A QRS that a gap cuts into still counts; one that touches any other fault does not.
static bool is_readable(const hl_sample_ring *history, uint32_t time) {
    const uint8_t before = hl_sample_ring_flags_at(history, time - QRS_HALF_WIDTH);
    const uint8_t after = hl_sample_ring_flags_at(history, time + QRS_HALF_WIDTH);
    return !((before | after) & FAULTS) && !(before & after & HL_FLAG_EMPTY);
}

// Judges the block that lies the detector's lag behind the newest.
static void judge_block(hl_monitor *monitor, const hl_event_sink *to) {
    hl_recording *recording = &monitor->recording;
    const uint32_t horizon = recording->history.now - HL_DETECTOR_LAG;
    const uint32_t start = horizon - HL_BLOCK;
    const bool inside = recording->blocks > HL_DETECTOR_LAG / HL_BLOCK;
    const bool is_last = hl_elapsed(recording->end, horizon) > 0;
    const uint8_t flags =
        inside && !is_last ? hl_sample_ring_flags_at(&recording->history, start) : 0;
    const bool unreadable = flags & (FAULTS | HL_FLAG_EMPTY);

    if (flags != 0) {
        hl_report_break(monitor, start, unreadable, to);
    }
    for (const hl_peak *peak; (peak = hl_peaks_take(&recording->peaks, horizon)) != NULL;) {
        if (is_readable(&recording->history, peak->time) && hl_detector_judge(monitor, peak)) {
            hl_report_peak(monitor, peak, to);
            recording->unbroken &= flags == 0;
        }
    }
    if (inside && !is_last) {
        hl_report_time(monitor, horizon, to);
        hl_af_wait(monitor, horizon, to);
    }
}

static void process_block(hl_monitor *monitor, const hl_event_sink *to) {
    hl_recording *recording = &monitor->recording;
    recording->blocks = hl_saturating_increment(recording->blocks, UINT8_MAX);
    const int32_t envelope =
        hl_peaks_find(&recording->peaks, &recording->history, recording->detector.level);
    hl_faults_check(&recording->faults, &recording->history, envelope, recording->has_beat);
    judge_block(monitor, to);
}

// Pushes the last samples past the detector with a gap, then forgets everything but the time.
static void end_recording(hl_monitor *monitor, const hl_event_sink *to) {
    hl_recording *recording = &monitor->recording;
    static const int32_t gaps[] = {HL_SAMPLE_GAP, HL_SAMPLE_GAP, HL_SAMPLE_GAP, HL_SAMPLE_GAP,
                                   HL_SAMPLE_GAP, HL_SAMPLE_GAP, HL_SAMPLE_GAP, HL_SAMPLE_GAP};
    for (int32_t left = HL_DETECTOR_LAG + HL_BLOCK; left > 0;) {
        const int32_t count = hl_min(left, sizeof gaps / sizeof *gaps);
        left -= (int32_t)hl_sample_ring_push(&recording->history, gaps, (size_t)count);
        if (hl_sample_ring_at_block_end(&recording->history)) {
            process_block(monitor, to);
        }
    }
    hl_report_break(monitor, recording->end, !recording->has_beat, to);
    hl_af_close(monitor, to);
    start_recording(recording, recording->end);
}

void hl_monitor_feed(hl_monitor *monitor, const int32_t *samples, size_t count,
                     hl_event_handler handler, void *context) {
    const hl_event_sink to = {.handler = handler, .context = context};
    hl_recording *recording = &monitor->recording;
    size_t done = 0;
    while (done < count) {
        if (samples[done] == HL_SAMPLE_END) {
            if (recording->blocks > 0 || recording->end != recording->start) {
                end_recording(monitor, &to);
            }
            done++;
            continue;
        }
        done += hl_sample_ring_push(&recording->history, &samples[done], count - done);
        recording->end = recording->history.now;
        if (hl_sample_ring_at_block_end(&recording->history)) {
            process_block(monitor, &to);
        }
    }
}
