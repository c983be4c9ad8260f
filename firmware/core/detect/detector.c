#include "detect/detector.h"

#include <string.h>

#include "detect/detector_features.h"
#include "detect/qrs_candidates.h"
#include "detect/qrs_template.h"
#include "morphology/reference_qrs.h"
#include "nn/model_format.h"
#include "nn/network.h"
#include "util/fixed_point.h"
#include "util/sort.h"

#define SINCE_BEAT_MAX (10 * HL_SAMPLE_RATE)
#define DETECTOR_MEMORY 8                        // candidates, in each moving average
#define TYPICAL_CORRELATION (HL_Q8_ONE * 6 / 10) // above this, the template learns quickly

// The smoothed noise logit rises faster than it falls, and `noisy` follows it with hysteresis.
#define NOISE_LOGIT_LIMIT (5 * HL_Q8_ONE)
#define NOISE_RISE_MEMORY 2
#define NOISE_FALL_MEMORY 3
#define NOISY_ABOVE 0
#define GOOD_BELOW (-HL_Q8_ONE)

// Learning restarts after 2 s without a beat: in noise, if the beat level is over 3 times any
// candidate; and if a candidate is over 3 times that level, or 8 times once a heart has been seen.
#define RELEARN_AFTER (2 * HL_SAMPLE_RATE)
#define RELEARN_LEVEL_RATIO 3
#define RELEARN_ESTABLISHED_RATIO 8

#define P_WAVE_LEAD_MAX 70      // samples from a P wave to its QRS
#define SUSPECTED_P_WAVES_MAX 4 // in a row, before learning restarts

// The limits within which a candidate is accepted without the network, and the logit it is given.
#define OBVIOUS_NOISE_LOGIT (-4 * HL_Q8_ONE)
#define OBVIOUS_CORRELATION (HL_Q8_ONE * 97 / 100)
#define OBVIOUS_SLOPE_RATIO (HL_Q8_ONE * 2 / 3) // log2 of 1.6
#define OBVIOUS_BEAT_LOGIT (8 * HL_Q8_ONE)

// Samples since the last beat, up to SINCE_BEAT_MAX.
static int32_t time_since_beat(const hl_detector *detector, uint32_t time) {
    const uint32_t elapsed = time - detector->beat_time;
    return detector->beats == 0 || elapsed > SINCE_BEAT_MAX ? SINCE_BEAT_MAX : (int32_t)elapsed;
}

// Adds a value, and returns the new median.
static int16_t running_median_add(hl_running_median *median, int16_t value) {
    hl_sorted_update(median->sorted, median->count, HL_LEVEL_BEATS,
                     median->by_age[HL_LEVEL_BEATS - 1], value);
    hl_push_front(median->by_age, HL_LEVEL_BEATS, value);
    median->count = hl_saturating_increment(median->count, HL_LEVEL_BEATS);
    return median->sorted[median->count / 2];
}

static void learn_interval(hl_detector *detector, int32_t interval) {
    detector->median_interval = running_median_add(&detector->intervals, (int16_t)interval);
    const int32_t deviation = hl_abs(hl_log_ratio(interval, detector->median_interval));
    detector->irregularity =
        hl_moving_average(detector->irregularity, hl_min(deviation, HL_Q8_ONE), DETECTOR_MEMORY);
}

static void learn_beat(hl_recording *recording, const hl_qrs_candidate *peak, int16_t logit) {
    hl_detector *detector = &recording->detector;
    if (detector->beats > 0) {
        learn_interval(detector, time_since_beat(detector, peak->time));
    }
    const bool learning = detector->beats < HL_LEVEL_BEATS;
    detector->beats = hl_saturating_increment(detector->beats, HL_LEVEL_BEATS);
    detector->beat_level = running_median_add(&detector->heights, peak->height);

    const int32_t memory = learning ? detector->beats : DETECTOR_MEMORY;
    detector->mean_log_slope =
        hl_moving_average(detector->mean_log_slope, hl_log2(peak->slope), memory);
    detector->mean_correlation =
        hl_moving_average(detector->mean_correlation, peak->template_correlation, memory);
    detector->mean_sharpness = hl_moving_average(detector->mean_sharpness, peak->sharpness, memory);
    detector->beat_time = peak->time;
    detector->beat_correlation = peak->template_correlation;
    detector->beat_logit = logit;
    hl_qrs_template_update(recording->candidates.qrs_template, peak,
                           learning || peak->template_correlation > TYPICAL_CORRELATION);
}

static void learn_rejected(hl_detector *detector, const hl_qrs_candidate *peak) {
    detector->noise_level =
        hl_moving_average(detector->noise_level, hl_log2(peak->height), DETECTOR_MEMORY);
    detector->rejected_time = peak->time;
    detector->rejected_height = peak->height;
    detector->rejected_correlation = peak->template_correlation;
}

static void update_noise_logit(hl_detector *detector, int32_t logit) {
    const int32_t noise_logit = hl_clamp(logit, -NOISE_LOGIT_LIMIT, NOISE_LOGIT_LIMIT);
    const int32_t memory =
        noise_logit > detector->noise_logit ? NOISE_RISE_MEMORY : NOISE_FALL_MEMORY;
    detector->noise_logit = hl_moving_average(detector->noise_logit, noise_logit,
                                              detector->has_noise_logit ? memory : 1);
    detector->has_noise_logit = true;
    detector->noisy = detector->noise_logit > (detector->noisy ? GOOD_BELOW : NOISY_ABOVE);
}

// In a clean signal, a candidate needs no network if it closely matches recent beats and comes
// after 3/4 of the median RR interval.
static bool is_obvious_beat(const hl_detector *detector, const hl_qrs_candidate *peak) {
    const int32_t since_beat = time_since_beat(detector, peak->time);
    return detector->beats == HL_LEVEL_BEATS && detector->noise_logit < OBVIOUS_NOISE_LOGIT &&
           peak->template_correlation >= OBVIOUS_CORRELATION &&
           4 * since_beat > 3 * detector->median_interval &&
           hl_abs(hl_log2(peak->slope) - detector->mean_log_slope) < OBVIOUS_SLOPE_RATIO;
}

static void restart_learning(hl_recording *recording) {
    hl_detector *detector = &recording->detector;
    *detector = (hl_detector){.noise_level = detector->noise_level, .noisy = detector->noisy};
    memset(recording->candidates.qrs_template, 0, sizeof recording->candidates.qrs_template);
    for (size_t i = 0; i < HL_QRS_CANDIDATES_MAX; i++) {
        recording->candidates.queue[i].template_correlation = 0;
    }
}

// Whether the beats learnt so far were artefacts, or the noise of electrodes that were not yet on.
// `ahead` is the height of the highest queued candidate.
static bool has_learnt_artefacts(const hl_recording *recording, const hl_qrs_candidate *peak,
                                 int32_t ahead) {
    const hl_detector *detector = &recording->detector;
    if (detector->beats == 0 || time_since_beat(detector, peak->time) <= RELEARN_AFTER) {
        return false;
    }
    const int32_t ratio = hl_reference_qrs_is_established(&recording->reference)
                              ? RELEARN_ESTABLISHED_RATIO
                              : RELEARN_LEVEL_RATIO;
    return (detector->noisy && detector->beat_level > RELEARN_LEVEL_RATIO * ahead) ||
           peak->height > ratio * detector->beat_level;
}

// Whether a higher and 25 % steeper candidate follows within a PR interval.
static bool may_be_p_wave(const hl_qrs_candidates *later, const hl_qrs_candidate *peak) {
    for (size_t i = 0; i < later->count; i++) {
        const hl_qrs_candidate *following = hl_qrs_candidates_at(later, i);
        if (hl_elapsed(peak->time, following->time) > P_WAVE_LEAD_MAX) {
            break;
        }
        if (following->height > peak->height && 4 * following->slope > 5 * peak->slope) {
            return true;
        }
    }
    return false;
}

// Tall P waves that are mistaken for beats become the template, and then keep being accepted. If
// several beats in a row may be P waves, this rejects the last one and restarts learning.
static bool accept_beat(hl_recording *recording, const hl_qrs_candidate *peak, int16_t logit) {
    hl_detector *detector = &recording->detector;
    detector->suspected_p_waves = may_be_p_wave(&recording->candidates, peak)
                                      ? (uint8_t)(detector->suspected_p_waves + 1)
                                      : 0;
    if (detector->suspected_p_waves < SUSPECTED_P_WAVES_MAX) {
        learn_beat(recording, peak, logit);
        return true;
    }
    restart_learning(recording);
    return false;
}

bool hl_detector_decide(hl_monitor *monitor, const hl_qrs_candidate *peak) {
    hl_recording *recording = &monitor->recording;
    hl_detector *detector = &recording->detector;
    if (time_since_beat(detector, peak->time) < HL_REFRACTORY) {
        return false;
    }
    if (is_obvious_beat(detector, peak)) {
        update_noise_logit(detector, -NOISE_LOGIT_LIMIT);
        return accept_beat(recording, peak, OBVIOUS_BEAT_LOGIT);
    }
    // If no queued candidate is as high as recent beats, the signal's amplitude may have dropped.
    const int32_t ahead = hl_qrs_candidates_highest(&recording->candidates);
    if (has_learnt_artefacts(recording, peak, ahead)) {
        restart_learning(recording);
    }
    const int32_t level = detector->beats > 0 ? hl_min(detector->beat_level, ahead) : ahead / 2;
    if (peak->slope > 0 && hl_may_be_beat(peak->height, level)) {
        const hl_model *model = monitor->models.detection;
        hl_detector_features(recording, peak, time_since_beat(detector, peak->time), model->arena);
        const int16_t *logits = hl_network_infer(model, &monitor->observer, peak->time);
        const bool is_beat = logits[HL_OUTPUT_IS_BEAT] >= model->threshold;
        // During a pause, leave small peaks out of the noise estimate.
        if (is_beat || hl_may_be_beat(peak->height, detector->beat_level)) {
            update_noise_logit(detector, logits[HL_OUTPUT_IS_NOISY]);
        }
        if (is_beat) {
            return accept_beat(recording, peak, logits[HL_OUTPUT_IS_BEAT]);
        }
    }
    learn_rejected(detector, peak);
    return false;
}

int32_t hl_detector_predict_interval(const hl_recording *recording, uint32_t time) {
    for (size_t i = 0; i < recording->candidates.count; i++) {
        const hl_qrs_candidate *peak = hl_qrs_candidates_at(&recording->candidates, i);
        if (2 * peak->height >= recording->detector.beat_level) {
            return hl_elapsed(time, peak->time);
        }
    }
    return hl_elapsed(time, recording->ring.now);
}
