#include "rhythm/pause.h"

#include "classify/reference_qrs.h"
#include "detect/qrs_candidates.h"
#include "dsp/sample_ring.h"
#include "rhythm/episode.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

#define T_WAVE_END 150 // samples after R

// A candidate is small if its envelope is this far below the reference QRS's, as log2, Q8, and also
// below that of a QRS of about 0.4 mV.
#define SMALL_HEIGHT_RATIO (3 * HL_Q8_ONE / 2)
#define SMALL_HEIGHT_MAX 80

// A small candidate may still be a QRS that has shrunk, if it is this like the template, and no
// more than this less sharp than the reference. Both are Q8.
#define SHRUNK_CORRELATION_MIN (HL_Q8_ONE * 85 / 100)
#define SHRUNK_SHARPNESS_LOSS (HL_Q8_ONE / 4)

// A baseline this far off, in microvolts, may have overloaded the amplifier, which then passes no
// beats for up to RECOVERY_TIME samples.
#define OVERLOAD_LEVEL 2000
#define RECOVERY_TIME (2 * HL_SAMPLE_RATE)

// After a longer fault than these, in samples, an electrode is taken to be off until a beat shows
// otherwise. The second is for a fault in a dangerous rhythm, which may be a defibrillator's shock.
#define FAULT_MAX HL_SAMPLE_RATE
#define FAULT_IN_DANGER_MAX (10 * HL_SAMPLE_RATE)

static bool is_small(const hl_reference_qrs *reference, int32_t height) {
    return height < SMALL_HEIGHT_MAX &&
           hl_log2(height) < reference->log_height - SMALL_HEIGHT_RATIO;
}

bool hl_pause_excludes(const hl_recording *recording, const hl_qrs_candidate *peak) {
    const hl_reference_qrs *reference = &recording->reference;
    if (!recording->silence.is_timed || !hl_reference_qrs_is_established(reference) ||
        !is_small(reference, peak->height) ||
        !is_small(reference, hl_qrs_candidates_highest(&recording->candidates))) {
        return false;
    }
    return peak->template_correlation < SHRUNK_CORRELATION_MIN ||
           peak->sharpness < reference->sharpness - SHRUNK_SHARPNESS_LOSS;
}

// A pause that is already certain goes on.
static void restart_silence(hl_recording *recording, uint32_t time) {
    if (!hl_episode_is_certain(&recording->episodes[HL_EPISODE_PAUSE])) {
        recording->silence.start = hl_later_of(recording->silence.start, time);
    }
}

void hl_pause_add_rejected(hl_recording *recording, const hl_qrs_candidate *peak) {
    if (recording->detector.noisy && peak->time - recording->last_beat_time > T_WAVE_END &&
        !is_small(&recording->reference, peak->height)) {
        restart_silence(recording, peak->time);
    }
}

// The signal has been silent until the time `end`.
static void extend_pause(hl_monitor *monitor, uint32_t end, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    const hl_silence *silence = &recording->silence;
    hl_episode *pause = &recording->episodes[HL_EPISODE_PAUSE];
    // Fine VF has no beats either, so wait until the evidence for it is gone.
    const bool has_begun =
        silence->is_timed && recording->vf.evidence == 0 &&
        hl_elapsed(silence->start, end) >= monitor->settings.pause_ms / HL_MILLISECONDS_PER_SAMPLE;
    if (has_begun || hl_episode_is_certain(pause)) {
        hl_episode_extend(pause, silence->start, end);
        hl_episode_confirm(pause, sink);
    }
}

void hl_pause_add_beat(hl_monitor *monitor, const hl_beat *beat, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    hl_episode *pause = &recording->episodes[HL_EPISODE_PAUSE];
    extend_pause(monitor, beat->time, sink);
    if (hl_episode_is_certain(pause)) {
        pause->end = beat->time; // an R peak can lie a little before the horizon already passed
        hl_episode_close(pause, sink);
    }
    // Without a reference, a noisy beat does not show that there is a heart.
    const bool is_timed = !beat->noisy || hl_reference_qrs_is_established(&recording->reference);
    recording->silence = (hl_silence){.start = beat->time, .is_timed = is_timed};
}

static void follow_tachyarrhythmia(hl_recording *recording, const hl_event_sink *sink) {
    const hl_vf *vf = &recording->vf;
    hl_episode *pause = &recording->episodes[HL_EPISODE_PAUSE];
    if (hl_episode_is_certain(pause) && vf->start - pause->start < hl_episode_length(pause)) {
        pause->end = vf->start;
    }
    hl_episode_close(pause, sink);
    recording->silence = (hl_silence){.start = vf->end, .is_timed = true, .is_in_danger = true};
}

void hl_pause_advance(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    if (recording->vf.confirmed && hl_elapsed(recording->silence.start, recording->vf.end) > 0) {
        follow_tachyarrhythmia(recording, sink);
    }
    const uint32_t time = horizon - HL_BLOCK; // a block early, to avoid an undecided QRS
    if (time - recording->last_beat_time > T_WAVE_END) {
        int16_t level;
        hl_sample_ring_read(&recording->ring, time, 1, &level);
        if (hl_abs(level) > OVERLOAD_LEVEL) {
            restart_silence(recording, time + RECOVERY_TIME);
        }
    }
    extend_pause(monitor, time, sink);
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
