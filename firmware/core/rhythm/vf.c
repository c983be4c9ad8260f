#include "rhythm/vf.h"

#include "classify/beat_clusters.h"
#include "dsp/sample_ring.h"
#include "morphology/beat_shape.h"
#include "nn/network.h"
#include "rhythm/episode.h"
#include "rhythm/vf_features.h"
#include "rhythm/vf_window.h"
#include "util/intervals.h"

#define VF_STEP_BLOCKS 4 // between windows

// The network is woken by this many beats in a row that are not conducted, and by this many samples
// without a conducted beat.
#define WAKING_BEATS 3
#define WAKING_SILENCE (2 * HL_SAMPLE_RATE)

// Samples after such a run of beats for which the network stays awake.
#define AWAKE_AFTER_RUN (3 * HL_SAMPLE_RATE / 4)

// A window with more empty, flat or humming blocks than this is not judged.
#define UNREADABLE_BLOCKS_MAX 5

// Each window adds its logit's margin over the threshold to the evidence, as in a CUSUM test. All
// of these are Q8.
#define VF_MARGIN_LIMIT (3 * HL_Q8_ONE)
#define CONDUCTED_MARGIN (-8 * HL_Q8_ONE) // for a window that conducted beats explain
#define UNREADABLE_MARGIN (-HL_Q8_ONE)    // for one that is not judged
#define CONFIRMING_EVIDENCE (3 * HL_Q8_ONE)
#define VF_EVIDENCE_MAX (12 * HL_Q8_ONE)

// The evidence at which a tachyarrhythmia is named VF.
#define FIBRILLATION_EVIDENCE (8 * HL_Q8_ONE)

// Shocks, chest compressions and waning amplitude hide VF for seconds, but VF seldom ends without
// conducted beats. So no other window takes more than this from its evidence.
#define FIBRILLATION_DECAY_MAX (3 * HL_Q8_ONE / 4)

// A positive window is about three quarters tachyarrhythmia or more. This much of each of its ends
// is left out of an episode, in samples, unless beats say more.
#define WINDOW_EDGE (HL_VF_SAMPLES / 8)

// Samples after the last positive window for which a tachyarrhythmia is assumed to go on.
#define ASSUMED_CONTINUATION (3 * HL_SAMPLE_RATE / 2)

void hl_vf_add_beat(hl_vf *vf, const hl_beat *beat, const hl_beat *previous) {
    int32_t correlation = 0;
    if (previous != NULL && previous->matches_reference && beat->matches_reference) {
        correlation = HL_Q14_ONE; // close enough, and it spares a regular heart the cost
    } else if (previous != NULL) {
        const hl_wave qrs = hl_qrs_wave(beat->shape.samples, beat->qrs);
        const hl_wave previous_qrs = hl_qrs_wave(previous->shape.samples, previous->qrs);
        correlation = hl_correlation(&qrs, &previous_qrs);
    }
    vf->beats[vf->next_beat] = (hl_vf_beat){.time = beat->time,
                                            .height = beat->height,
                                            .sharpness = beat->sharpness,
                                            .detection_logit = beat->detection_logit,
                                            .reference_correlation = beat->reference_correlation,
                                            .previous_distance = hl_log_distance(correlation),
                                            .matches_reference = beat->matches_reference};
    vf->next_beat = (uint8_t)((vf->next_beat + 1U) % HL_VF_RECENT_BEATS);
    vf->beat_count = hl_saturating_increment(vf->beat_count, HL_VF_RECENT_BEATS);

    // In noise, what matches the reference may be a pacing spike or a wave of fibrillation.
    if (beat->conducted) {
        // Within a tachyarrhythmia, one wave may match the reference by chance or be a capture
        // beat.
        if (!beat->noisy && (vf->evidence == 0 || vf->unconducted_beats <= 1)) {
            vf->awake_at = beat->time + WAKING_SILENCE;
        }
        vf->unconducted_beats = 0;
        return;
    }
    vf->unconducted_since = vf->unconducted_beats == 0 ? beat->time : vf->unconducted_since;
    vf->unconducted_beats = hl_saturating_increment(vf->unconducted_beats, UINT8_MAX);
    if (vf->unconducted_beats >= WAKING_BEATS) {
        vf->awake_blocks = AWAKE_AFTER_RUN / HL_BLOCK + 1;
    }
}

bool hl_vf_covers(const hl_vf *vf, uint32_t time) {
    return vf->confirmed && hl_elapsed(vf->end, time) < ASSUMED_CONTINUATION;
}

// What one window adds to the evidence for a tachyarrhythmia, and for VF in particular, Q8.
typedef struct {
    int32_t tachyarrhythmia, fibrillation;
} window_margins;

static window_margins judge_window(hl_monitor *monitor, uint32_t end) {
    hl_recording *recording = &monitor->recording;
    hl_vf *vf = &recording->vf;
    if (hl_elapsed(end, vf->awake_at) <= 0) {
        vf->awake_at = end; // so that the clock cannot wrap past it
    } else if (vf->awake_blocks == 0) {
        return (window_margins){CONDUCTED_MARGIN, CONDUCTED_MARGIN};
    }

    int32_t faulty = 0, unreadable = 0;
    for (uint32_t block = 1; block <= HL_VF_BLOCKS; block++) {
        const uint8_t flags = hl_sample_ring_flags_at(&recording->ring, end - block * HL_BLOCK);
        faulty += flags != 0;
        unreadable += (flags & (HL_FLAG_EMPTY | HL_FLAG_FLAT_OR_HUM)) != 0;
    }
    int32_t margin = UNREADABLE_MARGIN;
    int32_t fibrillation = UNREADABLE_MARGIN;
    if (unreadable <= UNREADABLE_BLOCKS_MAX) {
        const hl_model *model = monitor->vf_model;
        hl_vf_features(recording, end, faulty, model->arena);
        const int16_t *logits = hl_network_infer(model, &monitor->observer, end);
        margin =
            hl_limited(logits[HL_OUTPUT_IS_TACHYARRHYTHMIA] - model->threshold, VF_MARGIN_LIMIT);
        fibrillation = hl_clamp(logits[HL_OUTPUT_IS_FIBRILLATION], -VF_MARGIN_LIMIT, margin);
    }
    if (hl_episode_is_certain(&recording->episodes[HL_EPISODE_VF])) {
        margin = hl_max(margin, -FIBRILLATION_DECAY_MAX);
    }
    return (window_margins){margin, fibrillation};
}

// When a tachyarrhythmia began, given the end of its first positive window.
static uint32_t estimate_start(const hl_recording *recording, uint32_t end) {
    const uint32_t start = end - HL_VF_SAMPLES + WINDOW_EDGE;
    const uint32_t first_beat = recording->vf.unconducted_since;
    if (hl_is_within(hl_elapsed(start, first_beat), HL_VF_SAMPLES / 2)) {
        return first_beat;
    }
    return recording->start - start < HL_VF_SAMPLES ? recording->start : start;
}

// Reports the tachyarrhythmia so far as a ventricular run, if it has the beats for one.
static void report_as_run(hl_monitor *monitor, const hl_event_sink *sink) {
    const hl_vf *vf = &monitor->recording.vf;
    hl_episode *run = &monitor->recording.episodes[HL_EPISODE_VENTRICULAR_RUN];
    if (!hl_episode_is_certain(run) && hl_elapsed(vf->start, run->start) > 0) {
        hl_episode_close(run, sink); // the labels suspected it too late
    }
    hl_episode_extend(run, vf->start, vf->end);
    const uint32_t typical_interval = HL_VT_INTERVAL_MAX * 2 / 3;
    if (hl_episode_length(run) / typical_interval + 1 >= monitor->settings.run_beats) {
        hl_episode_confirm(run, sink);
    }
}

// A run that has degenerated ends where the fibrillation begins.
static void report_as_fibrillation(hl_recording *recording, const hl_event_sink *sink) {
    const hl_vf *vf = &recording->vf;
    hl_episode *run = &recording->episodes[HL_EPISODE_VENTRICULAR_RUN];
    if (hl_episode_is_open(run) && vf->fibrillation_start - run->start < hl_episode_length(run) &&
        vf->fibrillation_start != run->start) {
        run->end = vf->fibrillation_start;
    }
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
    vf->confirmed = false;
}

// Judges the window that ends at the time `end`. If that is positive, the rhythm lasts to `until`.
static void add_window(hl_monitor *monitor, uint32_t end, uint32_t until,
                       const hl_event_sink *sink) {
    hl_recording *recording = &monitor->recording;
    hl_vf *vf = &recording->vf;
    const window_margins margins = judge_window(monitor, end);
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
    vf->confirmed |= vf->evidence >= CONFIRMING_EVIDENCE;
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
    if (monitor->vf_model == NULL) {
        return;
    }
    if (++vf->blocks_since_window == VF_STEP_BLOCKS) {
        vf->blocks_since_window = 0;
        add_window(monitor, horizon, horizon - WINDOW_EDGE, sink);
    }
    vf->awake_blocks = (uint8_t)hl_max(vf->awake_blocks - 1, 0);
}

void hl_vf_close(hl_monitor *monitor, const hl_event_sink *sink) {
    if (monitor->vf_model != NULL) {
        add_window(monitor, monitor->recording.end, monitor->recording.end, sink);
        end_tachyarrhythmia(monitor, sink);
    }
}
