#include "rhythm/vf_verdict.h"

#include "dsp/sample_ring.h"
#include "morphology/reference_qrs.h"
#include "nn/network.h"
#include "rhythm/episode.h"
#include "rhythm/vf_features.h"
#include "rhythm/vf_window.h"
#include "util/fixed_point.h"

// The network is woken by this many samples without a conducted beat. It is also woken by
// WAKING_BEATS in a row that are not conducted, until AWAKE_AFTER_RUN samples after the last.
#define WAKING_SILENCE (2 * HL_SAMPLE_RATE)
#define FIRST_WAKING_SILENCE (3 * HL_SAMPLE_RATE) // the first two beats have no reference yet
#define WAKING_BEATS 3
#define AWAKE_AFTER_RUN (4 * HL_SAMPLE_RATE / 5)

// A window with more empty, flat or humming blocks than this is not judged.
#define UNREADABLE_BLOCKS_MAX 5

// Below this RMS, in microvolts, fine VF is by convention asystole: about 0.1 mV peak to peak.
#define VF_AMPLITUDE_MIN 40

// No heart gives an RMS above this.
#define VF_AMPLITUDE_MAX 4500

// Margins, as Q8 logits.
#define VF_MARGIN_LIMIT (3 * HL_Q8_ONE)
#define CONDUCTED_MARGIN (-8 * HL_Q8_ONE)  // for a window that conducted beats explain
#define UNREADABLE_MARGIN (-HL_Q8_ONE / 2) // for one that is not judged

// The classifier's labels are a second opinion. Each V beat of a fast run, after the first two and
// up to the fifth, adds this to the margin. That holds only for the first seconds: the labels of a
// confirmed tachyarrhythmia depend on this verdict, and would keep it up by themselves.
#define LABEL_SUPPORT HL_Q8_ONE
#define LABEL_BEATS_IGNORED 2
#define LABEL_BEATS_MAX 5
#define LABEL_INTERVAL_MAX 190 // samples
#define LABEL_SUPPORT_TIME (4 * HL_SAMPLE_RATE)
#define SUPPORTED_EVIDENCE_MAX (4 * HL_Q8_ONE) // enough for a run, but not for the alarm
#define LABEL_AGE_MAX (HL_VF_SAMPLES * 2 / 3)

// The network is vague about the rate. After SLOW_BEATS like beats in a row, each slower than 92
// bpm, there is no tachycardia, however wide the beats are.
#define SLOW_BEATS 2
#define SLOW_INTERVAL 163 // samples

// A false VF alarms at once, and a false run does not. So VF needs this much more of the first
// logit. In return the second leans towards VF, because VF that is called VT is under-reported.
#define FIBRILLATION_EXTRA HL_Q8_ONE
#define FIBRILLATION_PRIOR HL_Q8_ONE

// Shocks, chest compressions and waning amplitude hide VF for seconds, but VF seldom ends without
// conducted beats. So a negative margin counts only this much against it, Q8.
#define FIBRILLATION_DECAY (3 * HL_Q8_ONE / 4)

void hl_vf_verdict_init(hl_vf *vf, uint32_t now) {
    vf->asleep_until = now + FIRST_WAKING_SILENCE;
    vf->awake_until = vf->unconducted_since = vf->unconducted_until = now;
}

void hl_vf_verdict_add_beat(hl_vf *vf, const hl_beat *beat) {
    vf->beats[vf->next_beat] = (hl_vf_beat){.time = beat->time,
                                            .height = beat->height,
                                            .sharpness = beat->sharpness,
                                            .detection_logit = beat->detection_logit,
                                            .reference_correlation = beat->reference_correlation,
                                            .previous_correlation = beat->previous_correlation,
                                            .matches_reference = beat->matches_reference};
    vf->next_beat = (uint8_t)((vf->next_beat + 1U) % HL_VF_RECENT_BEATS);
    vf->beat_count = hl_saturating_increment(vf->beat_count, HL_VF_RECENT_BEATS);

    const bool is_slow =
        beat->interval > SLOW_INTERVAL && hl_repeats_previous_qrs(beat) && !beat->conducted;
    vf->slow_beats = is_slow ? hl_saturating_increment(vf->slow_beats, SLOW_BEATS) : 0;

    if (beat->conducted) {
        // In noise a match may be a pacing spike or a wave of fibrillation. In a tachyarrhythmia a
        // single one may be a capture beat.
        if (!beat->noisy && (vf->evidence == 0 || vf->unconducted_beats <= 1)) {
            vf->asleep_until = beat->time + WAKING_SILENCE;
        }
        vf->unconducted_beats = 0;
        return;
    }
    vf->unconducted_since = vf->unconducted_beats == 0 ? beat->time : vf->unconducted_since;
    vf->unconducted_beats = hl_saturating_increment(vf->unconducted_beats, UINT8_MAX);
    vf->unconducted_until = beat->time;
    if (vf->unconducted_beats >= WAKING_BEATS) {
        vf->awake_until = beat->time + AWAKE_AFTER_RUN;
    }
}

void hl_vf_verdict_add_label(hl_vf *vf, const hl_beat *beat) {
    if (beat->label != HL_CLASS_VENTRICULAR) {
        return;
    }
    const bool goes_on =
        beat->time - vf->last_labelled_v == beat->interval && beat->interval <= LABEL_INTERVAL_MAX;
    vf->labelled_v_beats =
        goes_on ? hl_saturating_increment(vf->labelled_v_beats, LABEL_BEATS_MAX) : 1;
    vf->last_labelled_v = beat->time;
}

// The differences are unsigned, so a time of long ago never seems to lie ahead.
static bool is_awake(const hl_vf *vf, uint32_t end) {
    return vf->asleep_until - end - 1 >= 2 * WAKING_SILENCE ||
           vf->awake_until - end <= 2 * AWAKE_AFTER_RUN;
}

static int32_t support_of_labels(const hl_vf *vf, uint32_t end) {
    const bool has_lasted = vf->evidence > 0 && end - vf->start > LABEL_SUPPORT_TIME;
    if (has_lasted || end - vf->last_labelled_v > LABEL_AGE_MAX) {
        return 0;
    }
    return LABEL_SUPPORT * hl_max(vf->labelled_v_beats - LABEL_BEATS_IGNORED, 0);
}

// Adds the labels' support to a margin, as far as that leaves the evidence within its limit.
static int32_t with_support(const hl_vf *vf, uint32_t end, int32_t lead) {
    const int32_t supported =
        hl_min(lead + support_of_labels(vf, end), SUPPORTED_EVIDENCE_MAX - vf->evidence);
    return hl_limited(hl_max(lead, supported), VF_MARGIN_LIMIT);
}

static bool is_slow_rhythm(const hl_vf *vf, uint32_t end) {
    return vf->slow_beats == SLOW_BEATS && end - vf->unconducted_until <= HL_VF_SAMPLES / 2;
}

static int32_t count_flagged_blocks(const hl_sample_ring *ring, uint32_t end, uint8_t flags) {
    int32_t count = 0;
    HL_UNROLL(1)
    for (uint32_t block = 1; block <= HL_VF_BLOCKS; block++) {
        count += (hl_sample_ring_flags_at(ring, end - block * HL_BLOCK) & flags) != 0;
    }
    return count;
}

hl_vf_margins hl_vf_verdict_judge(hl_monitor *monitor, uint32_t end) {
    const hl_recording *recording = &monitor->recording;
    const hl_sample_ring *ring = &recording->ring;
    if (!is_awake(&recording->vf, end)) {
        return (hl_vf_margins){CONDUCTED_MARGIN, CONDUCTED_MARGIN};
    }
    if (count_flagged_blocks(ring, end, HL_FLAG_EMPTY | HL_FLAG_FLAT_OR_HUM) >
        UNREADABLE_BLOCKS_MAX) {
        return (hl_vf_margins){UNREADABLE_MARGIN, UNREADABLE_MARGIN};
    }
    const hl_model *model = monitor->vf_model;
    const int32_t faulty_blocks = count_flagged_blocks(ring, end, UINT8_MAX);
    const int32_t amplitude = hl_vf_features(recording, end, faulty_blocks, model->arena);
    const int16_t *logits = hl_network_infer(model, &monitor->observer, end);
    const bool is_plausible = amplitude >= VF_AMPLITUDE_MIN && amplitude <= VF_AMPLITUDE_MAX &&
                              !is_slow_rhythm(&recording->vf, end);
    const int32_t lead =
        is_plausible ? logits[HL_OUTPUT_IS_TACHYARRHYTHMIA] - model->threshold : INT16_MIN;

    const int32_t strict = hl_limited(lead - FIBRILLATION_EXTRA, VF_MARGIN_LIMIT);
    if (hl_episode_is_certain(&recording->episodes[HL_EPISODE_VF])) {
        const int32_t margin = strict > 0 ? strict : strict * FIBRILLATION_DECAY / HL_Q8_ONE;
        return (hl_vf_margins){margin, margin};
    }
    return (hl_vf_margins){
        with_support(&recording->vf, end, lead),
        hl_clamp(logits[HL_OUTPUT_IS_FIBRILLATION] + FIBRILLATION_PRIOR, -VF_MARGIN_LIMIT, strict)};
}
