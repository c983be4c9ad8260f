// Runs the stages in order, one block at a time.
#include <string.h>

#include "anomaly.h"
#include "beat.h"
#include "detector.h"
#include "fixed.h"
#include "heartlock.h"
#include "history.h"
#include "outliers.h"
#include "peaks.h"
#include "rhythm.h"

#define DEFAULT_RHYTHM_THRESHOLD (6 * 16)

typedef struct {
    hl_event_handler handler;
    void *context;
} listener;

hl_settings hl_settings_default(void) {
    return (hl_settings){.rhythm_threshold = DEFAULT_RHYTHM_THRESHOLD, .gamma = HL_GAMMA_HALF};
}

static void start_recording(hl_monitor *monitor, const hl_settings *settings, uint32_t now) {
    memset(monitor, 0, sizeof *monitor);
    hl_history_init(&monitor->history, now);
    monitor->start = now;
    monitor->rhythm.threshold = settings->rhythm_threshold;
    monitor->anomaly.gamma = settings->gamma;
}

hl_status hl_monitor_init(hl_monitor *monitor, const hl_settings *settings) {
    if (!hl_gamma_is_valid(settings->gamma)) {
        return HL_ERROR_SETTING;
    }
    start_recording(monitor, settings, 0);
    return HL_OK;
}

static void report_beat(hl_monitor *monitor, uint32_t near, const listener *to) {
    hl_beat *beat = &monitor->beat;
    const uint32_t previous = beat->time;
    hl_beat_measure(beat, &monitor->polarity, &monitor->history, near);
    // A recording may begin part way through a QRS, and its peak is then at the edge.
    if (hl_elapsed(monitor->start, beat->time) < 0 && !monitor->has_beat) {
        beat->time = monitor->start;
    }
    monitor->has_beat = true;

    const uint32_t elapsed = beat->time - previous;
    const uint16_t interval = monitor->unbroken && elapsed <= UINT16_MAX ? (uint16_t)elapsed : 0;
    hl_event event = {.kind = HL_EVENT_BEAT,
                      .time = beat->time,
                      .beat = {.interval = interval, .label = HL_CLASS_UNKNOWN}};
    to->handler(to->context, &event);

    const uint16_t spread = hl_rhythm_add(&monitor->rhythm, interval);
    if (spread > 0) {
        event.kind = HL_EVENT_RHYTHM_ALARM;
        event.rhythm_alarm.spread = spread;
        to->handler(to->context, &event);
    }
    if (beat->whole && hl_anomaly_add(&monitor->anomaly, beat, &event)) {
        to->handler(to->context, &event);
    }
}

static void process_block(hl_monitor *monitor, const listener *to) {
    hl_peaks_find(&monitor->peaks, &monitor->history);

    const uint32_t horizon = monitor->history.now - HL_DETECTOR_LAG;
    const bool gap =
        hl_history_flags(&monitor->history, horizon - HL_BLOCK, HL_BLOCK) & HL_FLAG_GAP;
    monitor->unbroken &= !gap;

    hl_peak peak;
    while (hl_peaks_take(&monitor->peaks, horizon, &peak)) {
        if (hl_detector_judge(&monitor->detector, peak, &monitor->peaks)) {
            report_beat(monitor, peak.time, to);
            monitor->unbroken = !gap;
        }
    }
}

static size_t take_samples(hl_monitor *monitor, const int32_t *samples, size_t count,
                           const listener *to) {
    const size_t taken = hl_history_push(&monitor->history, samples, count);
    if (hl_history_at_block_end(&monitor->history)) {
        process_block(monitor, to);
    }
    return taken;
}

// Pushes the last samples past the detector with a gap, then forgets everything but the time.
static void end_recording(hl_monitor *monitor, const listener *to) {
    const uint32_t end = monitor->history.now;
    const int32_t gap = HL_SAMPLE_GAP;
    for (size_t i = 0; i < HL_DETECTOR_LAG + HL_BLOCK; i++) {
        take_samples(monitor, &gap, 1, to);
    }
    const hl_settings settings = {.rhythm_threshold = monitor->rhythm.threshold,
                                  .gamma = monitor->anomaly.gamma};
    start_recording(monitor, &settings, end);
}

void hl_monitor_feed(hl_monitor *monitor, const int32_t *samples, size_t count,
                     hl_event_handler handler, void *context) {
    const listener to = {.handler = handler, .context = context};
    size_t done = 0;
    while (done < count) {
        if (samples[done] != HL_SAMPLE_END) {
            monitor->started = true;
            done += take_samples(monitor, &samples[done], count - done, &to);
            continue;
        }
        if (monitor->started) {
            end_recording(monitor, &to);
        }
        done++;
    }
}
