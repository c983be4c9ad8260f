#include "rhythm/ectopy_episodes.h"

#include "morphology/reference_qrs.h"
#include "rhythm/episode.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

// A beat counts towards an episode's minimum length only if |ventricular_margin| is at least this.
#define CONFIDENT_MARGIN (3 * HL_Q8_ONE / 2)

// How many of a run's beats must be confident. A short run in AF needs more, because AF often
// conducts a few beats in a row aberrantly. The longer the run, the less likely it is chance.
#define RUN_CONFIDENT_MIN 2
#define RUN_IN_AF_CONFIDENT_MIN 3
#define LONG_RUN_BEATS 5
#define SUSTAINED_RUN_BEATS 12 // these need none

// Samples after its last V beat at which a run ends. Beats are labelled up to 1.4 s late, and the
// VF model needs about 2 s to recognise a tachycardia that the labels have lost.
#define RUN_TIMEOUT (4 * HL_SAMPLE_RATE)

static void close_run(hl_recording *recording, const hl_event_sink *sink) {
    recording->ectopy.run_beats = recording->ectopy.confident_run_beats = 0;
    if (recording->vf.evidence == 0 ||
        !hl_episode_is_certain(&recording->episodes[HL_EPISODE_VENTRICULAR_RUN])) {
        hl_episode_close(&recording->episodes[HL_EPISODE_VENTRICULAR_RUN], sink);
    }
}

static void close_bigeminy(hl_recording *recording, const hl_event_sink *sink) {
    recording->ectopy.bigeminy_cycles = 0;
    hl_episode_close(&recording->episodes[HL_EPISODE_BIGEMINY], sink);
}

// In a fast tachycardia the detector can miss a beat, which would double an interval.
static bool may_span_missed_beat(const hl_beat *beat, const hl_ectopy *ectopy) {
    const int32_t neighbour = hl_min(ectopy->last_interval, beat->next_interval);
    return beat->in_tachyarrhythmia && 2 * beat->interval > 3 * neighbour;
}

// The detector often takes a run for noise, and the classifier may miss a run's last beat. So a
// beat that is not a trusted V can still belong to a run.
static bool may_belong_to_run(const hl_beat *beat, const hl_ectopy *ectopy) {
    if (beat->interval == 0 || beat->conducted) {
        return false;
    }
    const bool is_fast_repeat =
        beat->interval <= HL_VT_INTERVAL_MAX && hl_repeats_previous_qrs(beat);
    if (beat->label == HL_CLASS_VENTRICULAR) {
        return is_fast_repeat || ectopy->confident_run_beats > 0;
    }
    return is_fast_repeat && ectopy->after_ventricular;
}

static bool is_long_enough(const hl_recording *recording, uint8_t beats_min) {
    const hl_ectopy *ectopy = &recording->ectopy;
    const bool may_be_aberrancy = ectopy->run_beats < LONG_RUN_BEATS &&
                                  hl_episode_is_open(&recording->episodes[HL_EPISODE_AF]);
    const int32_t confident_min =
        may_be_aberrancy ? hl_min(beats_min, RUN_IN_AF_CONFIDENT_MIN) : RUN_CONFIDENT_MIN;
    return ectopy->run_beats >= beats_min && (ectopy->confident_run_beats >= confident_min ||
                                              ectopy->run_beats >= SUSTAINED_RUN_BEATS);
}

static void apply_run_rule(hl_recording *recording, bool is_ventricular, bool is_confident,
                           uint8_t beats_min, const hl_event_sink *sink) {
    hl_episode *run = &recording->episodes[HL_EPISODE_VENTRICULAR_RUN];
    hl_ectopy *ectopy = &recording->ectopy;
    const hl_beat *beat = &recording->beat;
    if (!is_ventricular && !may_belong_to_run(beat, ectopy)) {
        // A fast beat of an unusual shape is more likely mislabelled than the end of the run.
        const bool may_continue = !beat->conducted && beat->interval <= HL_VT_INTERVAL_MAX;
        if (!hl_episode_is_certain(run) || !may_continue) {
            close_run(recording, sink);
        }
        return;
    }
    hl_episode_extend(run, beat->time, beat->time);
    if (beat->interval > 0 && !may_span_missed_beat(beat, ectopy)) {
        hl_episode_add_interval(run, beat->time, beat->interval);
    }
    ectopy->run_beats = hl_saturating_increment(ectopy->run_beats, UINT8_MAX);
    if (is_ventricular && is_confident) {
        ectopy->confident_run_beats =
            hl_saturating_increment(ectopy->confident_run_beats, UINT8_MAX);
    }
    if (is_long_enough(recording, beats_min)) {
        hl_episode_confirm(run, sink);
    }
}

static void apply_bigeminy_rule(hl_recording *recording, bool is_ventricular, bool is_confident,
                                uint8_t cycles_min, const hl_event_sink *sink) {
    hl_episode *bigeminy = &recording->episodes[HL_EPISODE_BIGEMINY];
    hl_ectopy *ectopy = &recording->ectopy;
    const hl_beat *beat = &recording->beat;
    if (!beat->trusted || is_ventricular == ectopy->after_ventricular) {
        close_bigeminy(recording, sink);
        return;
    }
    if (!is_ventricular) {
        return;
    }
    hl_episode_extend(bigeminy, beat->time, beat->time);
    hl_episode_add_interval(bigeminy, beat->time - beat->interval, ectopy->last_interval);
    hl_episode_add_interval(bigeminy, beat->time, beat->interval);
    if (is_confident && ectopy->after_confident) {
        ectopy->bigeminy_cycles = hl_saturating_increment(ectopy->bigeminy_cycles, UINT8_MAX);
    }
    if (ectopy->bigeminy_cycles >= cycles_min) {
        hl_episode_confirm(bigeminy, sink);
    }
}

void hl_ectopy_episodes_add(hl_recording *recording, const hl_settings *settings,
                            const hl_event_sink *sink) {
    hl_ectopy *ectopy = &recording->ectopy;
    const hl_beat *beat = &recording->beat;
    const bool is_ventricular =
        beat->in_tachyarrhythmia || (beat->trusted && beat->label == HL_CLASS_VENTRICULAR);
    const bool is_confident = hl_abs(beat->ventricular_margin) >= CONFIDENT_MARGIN;
    apply_run_rule(recording, is_ventricular, is_confident, settings->run_beats, sink);
    apply_bigeminy_rule(recording, is_ventricular, is_confident, settings->bigeminy_cycles, sink);
    ectopy->after_ventricular = is_ventricular;
    ectopy->after_confident = is_confident;
    ectopy->last_interval = beat->interval;
}

void hl_ectopy_episodes_advance(hl_recording *recording, uint32_t horizon,
                                const hl_event_sink *sink) {
    const hl_episode *run = &recording->episodes[HL_EPISODE_VENTRICULAR_RUN];
    if (hl_episode_is_open(run) && hl_elapsed(run->end, horizon) > RUN_TIMEOUT) {
        close_run(recording, sink);
    }
}

void hl_ectopy_episodes_close(hl_recording *recording, const hl_event_sink *sink) {
    close_run(recording, sink);
    close_bigeminy(recording, sink);
    recording->ectopy.after_ventricular = false;
}
