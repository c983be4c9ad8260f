// hl_monitor_onset(): the episodes that have begun but are not reported yet.
#include "heartlock.h"
#include "rhythm/af_features.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

static hl_onset candidate_onset(const hl_episode_candidate *candidate, uint8_t length_min,
                                uint32_t *start) {
    *start = candidate->start;
    if (!candidate->is_open) {
        return HL_ONSET_NONE;
    }
    return candidate->confident_beats >= length_min ? HL_ONSET_CERTAIN : HL_ONSET_SUSPECTED;
}

// In noise the first window can take minutes to fill, and an episode would start at its first beat.
// So AF is suspected until that window is classified.
static hl_onset af_onset(const hl_af *af, uint32_t *start) {
    if (af->windows == 0 && af->count > 0) {
        *start = hl_af_beat_at(af, 0)->time;
        return HL_ONSET_SUSPECTED;
    }
    *start = af->start;
    if (af->evidence == 0) {
        return HL_ONSET_NONE;
    }
    return af->confirmed ? HL_ONSET_CERTAIN : HL_ONSET_SUSPECTED;
}

// A pause is never certain: the detector may still find a beat, or the signal may prove poor.
static hl_onset pause_onset(const hl_recording *recording, uint16_t pause_ms, uint32_t *start) {
    *start = recording->beat.time;
    const bool is_long =
        hl_elapsed(*start, recording->end) >= pause_ms / HL_MILLISECONDS_PER_SAMPLE;
    return recording->contiguous && is_long ? HL_ONSET_SUSPECTED : HL_ONSET_NONE;
}

hl_onset hl_monitor_onset(const hl_monitor *monitor, hl_episode_kind kind, uint32_t *start) {
    const hl_recording *recording = &monitor->recording;
    const hl_episodes *episodes = &recording->episodes;
    switch (kind) {
    case HL_EPISODE_AF:
        return af_onset(&recording->af, start);
    case HL_EPISODE_PAUSE:
        return pause_onset(recording, monitor->settings.pause_ms, start);
    case HL_EPISODE_BRADYCARDIA:
        return candidate_onset(&episodes->bradycardia, 1, start);
    case HL_EPISODE_TACHYCARDIA:
        return candidate_onset(&episodes->tachycardia, 1, start);
    case HL_EPISODE_VENTRICULAR_RUN:
        return candidate_onset(&episodes->run, monitor->settings.run_beats, start);
    case HL_EPISODE_BIGEMINY:
        return candidate_onset(&episodes->bigeminy, monitor->settings.bigeminy_cycles, start);
    }
    return HL_ONSET_NONE;
}
