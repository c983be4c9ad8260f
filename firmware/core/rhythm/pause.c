#include "rhythm/pause.h"

#include "dsp/sample_ring.h"
#include "morphology/reference_qrs.h"
#include "rhythm/episode.h"
#include "rhythm/silence_filter.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

// Samples after R.
#define QRS_END 50
#define T_WAVE_END 150

#define SILENT_INTERVAL_MIN (6 * HL_SAMPLE_RATE / 5) // 50 bpm

// An overloaded amplifier passes no beats while it recovers. It is suspected if the baseline is off
// by OVERLOAD_LEVEL microvolts, and a pause must then last OVERLOAD_MAX samples.
#define OVERLOAD_LEVEL 1200
#define OVERLOAD_MAX (6 * HL_SAMPLE_RATE)

// After a longer fault than these, in samples, an electrode is taken to be off until a beat shows
// otherwise. The second is for a fault in a dangerous rhythm, which may be a defibrillator's shock.
#define FAULT_MAX HL_SAMPLE_RATE
#define FAULT_IN_DANGER_MAX (10 * HL_SAMPLE_RATE)

// A pause that is already certain goes on.
static void restart_silence(hl_recording *recording, uint32_t time) {
    if (!hl_episode_is_certain(&recording->episodes[HL_EPISODE_PAUSE])) {
        recording->silence.start = hl_later_of(recording->silence.start, time);
    }
}

void hl_pause_add_rejected(hl_recording *recording, const hl_qrs_candidate *peak) {
    if (recording->detector.noisy && peak->time - recording->last_beat_time > T_WAVE_END &&
        !hl_silence_filter_is_small(&recording->reference, peak)) {
        restart_silence(recording, peak->time);
    }
}

// The signal has been silent until the time `end`.
static void extend_pause(hl_monitor *monitor, uint32_t end, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    const hl_silence *silence = &recording->silence;
    hl_episode *pause = &recording->episodes[HL_EPISODE_PAUSE];
    const int32_t length_min = hl_max(monitor->settings.pause_ms / HL_MILLISECONDS_PER_SAMPLE,
                                      silence->may_be_overload ? OVERLOAD_MAX : 0);
    // Fine VF has no beats either, so wait until the evidence for it is gone.
    const bool has_begun = silence->is_timed && recording->vf.evidence == 0 &&
                           hl_elapsed(silence->start, end) >= length_min;
    if (has_begun || hl_episode_is_certain(pause)) {
        hl_episode_extend(pause, silence->start, end);
        hl_episode_confirm(pause, sink);
    }
}

bool hl_pause_was_silent(const hl_recording *recording, int32_t interval) {
    const hl_silence *silence = &recording->silence;
    return interval > SILENT_INTERVAL_MIN && silence->is_timed && !silence->may_be_overload &&
           silence->start == recording->last_beat_time;
}

void hl_pause_add_beat(hl_monitor *monitor, const hl_beat *beat, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    hl_episode *pause = &recording->episodes[HL_EPISODE_PAUSE];
    extend_pause(monitor, beat->time, sink);
    hl_episode_truncate(pause, beat->time); // an R peak can lie a little before its candidate
    hl_episode_close(pause, sink);
    // Without a reference, a noisy beat does not show that there is a heart.
    const bool is_timed = !beat->noisy || hl_reference_qrs_is_established(&recording->reference);
    recording->silence = (hl_silence){.start = beat->time, .is_timed = is_timed};
}

static void follow_tachyarrhythmia(hl_recording *recording, const hl_event_sink *sink) {
    const hl_vf *vf = &recording->vf;
    hl_episode *pause = &recording->episodes[HL_EPISODE_PAUSE];
    hl_episode_truncate(pause, vf->start);
    hl_episode_close(pause, sink);
    recording->silence = (hl_silence){.start = vf->end, .is_timed = true, .is_in_danger = true};
}

// A T wave can be as high as an overload, but seldom half as high as its own QRS.
static bool may_be_overload(const hl_recording *recording, uint32_t time) {
    const int32_t level = hl_abs(hl_sample_ring_at(&recording->ring, time));
    const hl_beat_shape *shape = &recording->beat.shape;
    return level > OVERLOAD_LEVEL && (time - recording->last_beat_time >= T_WAVE_END ||
                                      level > (shape->highest - shape->lowest) / 2);
}

void hl_pause_advance(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    if (recording->vf.confirmed && hl_elapsed(recording->silence.start, recording->vf.end) > 0) {
        follow_tachyarrhythmia(recording, sink);
    }
    const uint32_t time = horizon - HL_BLOCK; // a block early, to avoid an undecided QRS
    if (horizon - recording->last_beat_time <= QRS_END + HL_BLOCK) {
        return;
    }
    recording->silence.may_be_overload |= may_be_overload(recording, time);
    if (time - recording->last_beat_time >= HL_SAMPLE_RATE) { // the lowest `pause_ms`
        extend_pause(monitor, time, sink);
    }
}

void hl_pause_break(hl_monitor *monitor, uint32_t time, bool unreadable,
                    const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    hl_silence *silence = &recording->silence;
    hl_episode *pause = &recording->episodes[HL_EPISODE_PAUSE];
    extend_pause(monitor, time, sink);
    silence->is_in_danger |= hl_episode_is_certain(pause);
    if (unreadable) {
        hl_episode_close(pause, sink);
        silence->unreadable_blocks = hl_saturating_increment(silence->unreadable_blocks, UINT8_MAX);
        const int32_t limit = silence->is_in_danger ? FAULT_IN_DANGER_MAX : FAULT_MAX;
        silence->is_timed &= silence->unreadable_blocks * HL_BLOCK <= limit;
    }
    restart_silence(recording, time + HL_BLOCK);
}
