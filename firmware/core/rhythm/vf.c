#include "rhythm/vf.h"

#include "rhythm/episode.h"
#include "rhythm/vf_verdict.h"
#include "rhythm/vf_window.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

#define VF_STEP_BLOCKS 4 // between windows

// Each window adds its margin to the evidence, as in a CUSUM test. These are Q8 logits.
#define VF_EVIDENCE_MAX (12 * HL_Q8_ONE)
#define CONFIRMING_EVIDENCE (2 * HL_Q8_ONE)
#define ALARMING_EVIDENCE (6 * HL_Q8_ONE)
#define PAUSE_ENDING_EVIDENCE (8 * HL_Q8_ONE)  // so that an artefact splits no asystole
#define FIBRILLATION_EVIDENCE (10 * HL_Q8_ONE) // names a tachyarrhythmia VF

// A positive window is about three quarters tachyarrhythmia or more. This much of each of its ends
// is left out of an episode, in samples, unless beats say more.
#define WINDOW_EDGE (HL_VF_SAMPLES / 8)

// The detector misses beats in a tachyarrhythmia, so they are reckoned at this interval: 150 bpm.
#define TYPICAL_VT_INTERVAL 100

// Samples after the last positive window for which a tachyarrhythmia is assumed to go on.
#define ASSUMED_CONTINUATION (3 * HL_SAMPLE_RATE / 2)

bool hl_vf_covers(const hl_vf *vf, uint32_t time) {
    return vf->confirmed && hl_elapsed(vf->end, time) < ASSUMED_CONTINUATION;
}

// When a tachyarrhythmia began, given the end of its first positive window.
static uint32_t estimate_start(const hl_recording *recording, uint32_t end) {
    const uint32_t start = end - HL_VF_SAMPLES + WINDOW_EDGE;
    const uint32_t first_beat = recording->vf.unconducted_since;
    if (hl_is_within(hl_elapsed(start, first_beat), HL_VF_SAMPLES / 2)) {
        return first_beat;
    }
    return hl_is_within(hl_elapsed(recording->start, start), HL_VF_SAMPLES * 2 / 3)
               ? recording->start
               : start;
}

// Reports the tachyarrhythmia so far as a ventricular run, if it has the beats for one. The run
// ends at its last beat, if beats are being detected.
static void report_as_run(hl_monitor *monitor, const hl_event_sink *sink) {
    const hl_vf *vf = &monitor->recording.vf;
    hl_episode *run = &monitor->recording.episodes[HL_EPISODE_VENTRICULAR_RUN];
    if (!hl_episode_is_certain(run) && hl_elapsed(vf->start, run->start) > 0) {
        hl_episode_close(run, sink); // the labels suspected it too late
    }
    const bool has_beats =
        hl_is_within(hl_elapsed(vf->unconducted_until, vf->end), HL_VF_SAMPLES * 3 / 4);
    hl_episode_extend(run, vf->start, has_beats ? vf->unconducted_until : vf->end);
    const int32_t beats = hl_elapsed(run->start, vf->end) / TYPICAL_VT_INTERVAL + 1;
    if (beats >= monitor->settings.run_beats) {
        hl_episode_confirm(run, sink);
    }
}

// A run that has degenerated ends where the fibrillation begins.
static void report_as_fibrillation(hl_recording *recording, const hl_event_sink *sink) {
    const hl_vf *vf = &recording->vf;
    hl_episode *run = &recording->episodes[HL_EPISODE_VENTRICULAR_RUN];
    hl_episode_truncate(run, vf->fibrillation_start);
    const uint32_t start = hl_episode_is_certain(run) ? vf->fibrillation_start : vf->start;
    hl_episode_close(run, sink);
    hl_episode_extend(&recording->episodes[HL_EPISODE_VF], start, vf->end);
    hl_episode_confirm(&recording->episodes[HL_EPISODE_VF], sink);
}

static void end_tachyarrhythmia(hl_monitor *monitor, const hl_event_sink *sink) {
    hl_vf *vf = &monitor->recording.vf;
    hl_episode *fibrillation = &monitor->recording.episodes[HL_EPISODE_VF];
    if (vf->confirmed && !hl_episode_is_certain(fibrillation)) {
        report_as_run(monitor, sink); // also a burst of VF that was too short to be named so
    }
    hl_episode_close(fibrillation, sink);
    vf->evidence = vf->fibrillation_evidence = 0;
    vf->confirmed = vf->is_alarming = false;
}

// Judges the window that ends at the time `end`. If that is positive, the rhythm lasts to `until`.
static void add_window(hl_monitor *monitor, uint32_t end, uint32_t until,
                       const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    hl_vf *vf = &recording->vf;
    const hl_vf_margins margins = hl_vf_verdict_judge(monitor, end);
    if (vf->evidence + margins.tachyarrhythmia <= 0) {
        end_tachyarrhythmia(monitor, sink);
        return;
    }
    vf->start = vf->evidence == 0 ? estimate_start(recording, end) : vf->start;
    if (vf->fibrillation_evidence == 0) {
        vf->fibrillation_start = estimate_start(recording, end);
    }
    vf->evidence = (int16_t)hl_min(vf->evidence + margins.tachyarrhythmia, VF_EVIDENCE_MAX);
    vf->fibrillation_evidence = (int16_t)hl_clamp(vf->fibrillation_evidence + margins.fibrillation,
                                                  0, FIBRILLATION_EVIDENCE);
    const bool is_in_pause = hl_episode_is_certain(&recording->episodes[HL_EPISODE_PAUSE]);
    vf->confirmed |= vf->evidence >= (is_in_pause ? PAUSE_ENDING_EVIDENCE : CONFIRMING_EVIDENCE);
    vf->is_alarming |= vf->evidence >= ALARMING_EVIDENCE;
    if (margins.tachyarrhythmia <= 0) {
        return;
    }
    vf->end = until;

    const bool is_named_run =
        hl_episode_is_certain(&recording->episodes[HL_EPISODE_VENTRICULAR_RUN]);
    if (vf->fibrillation_evidence == FIBRILLATION_EVIDENCE ||
        hl_episode_is_certain(&recording->episodes[HL_EPISODE_VF])) {
        report_as_fibrillation(recording, sink);
    } else if (vf->confirmed && (is_named_run || vf->fibrillation_evidence == 0 ||
                                 vf->evidence == VF_EVIDENCE_MAX)) {
        report_as_run(monitor, sink);
    }
}

void hl_vf_advance(hl_monitor *monitor, uint32_t horizon, const hl_event_sink *sink) {
    hl_vf *vf = &monitor->recording.vf;
    if (++vf->blocks_since_window == VF_STEP_BLOCKS) {
        vf->blocks_since_window = 0;
        add_window(monitor, horizon, horizon - WINDOW_EDGE, sink);
    }
}

void hl_vf_close(hl_monitor *monitor, const hl_event_sink *sink) {
    add_window(monitor, monitor->recording.end, monitor->recording.end, sink);
    end_tachyarrhythmia(monitor, sink);
}
