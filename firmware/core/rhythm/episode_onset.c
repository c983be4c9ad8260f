// What the episode rules have seen the start of, and not yet reported.
#include "heartlock.h"
#include "rhythm/af.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

static hl_onset of_stretch(const hl_stretch *stretch, uint8_t length_min, uint32_t *start) {
    *start = stretch->start;
    if (!stretch->is_open) {
        return HL_ONSET_NONE;
    }
    return stretch->sure >= length_min ? HL_ONSET_CERTAIN : HL_ONSET_SUSPECTED;
}

// Noise can draw the first window out for minutes, and an episode would begin where that does.
static hl_onset of_fibrillation(const hl_af *af, uint32_t *start) {
    if (af->verdicts == 0 && af->count > 0) {
        *start = hl_af_beat_at(af, 0)->time;
        return HL_ONSET_SUSPECTED;
    }
    *start = af->start;
    if (af->evidence == 0) {
        return HL_ONSET_NONE;
    }
    return af->confirmed ? HL_ONSET_CERTAIN : HL_ONSET_SUSPECTED;
}

// It is never certain, because the detector may yet find a beat, or the signal turn out poor.
static hl_onset of_pause(const hl_recording *recording, uint16_t pause_ms, uint32_t *start) {
    *start = recording->beat.time;
    const bool is_long =
        hl_elapsed(*start, recording->end) >= pause_ms / HL_MILLISECONDS_PER_SAMPLE;
    return recording->unbroken && is_long ? HL_ONSET_SUSPECTED : HL_ONSET_NONE;
}

hl_onset hl_monitor_onset(const hl_monitor *monitor, hl_episode_kind kind, uint32_t *start) {
    const hl_recording *recording = &monitor->recording;
    const hl_episodes *episodes = &recording->episodes;
    switch (kind) {
    case HL_EPISODE_AF:
        return of_fibrillation(&recording->af, start);
    case HL_EPISODE_PAUSE:
        return of_pause(recording, monitor->settings.pause_ms, start);
    case HL_EPISODE_BRADYCARDIA:
        return of_stretch(&episodes->slow, 1, start);
    case HL_EPISODE_TACHYCARDIA:
        return of_stretch(&episodes->fast, 1, start);
    case HL_EPISODE_VENTRICULAR_RUN:
        return of_stretch(&episodes->run, monitor->settings.run_beats, start);
    case HL_EPISODE_BIGEMINY:
        return of_stretch(&episodes->bigeminy, monitor->settings.bigeminy_cycles, start);
    }
    return HL_ONSET_NONE;
}
