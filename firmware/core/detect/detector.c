#include "detect/detector.h"

#include <string.h>

#include "detect/qrs_candidates.h"
#include "detect/qrs_template.h"
#include "nn/model_format.h"
#include "nn/network.h"
#include "util/fixed_point.h"
#include "util/sort.h"

#define SILENCE_MAX (10 * HL_SAMPLE_RATE)
#define MEMORY 8
#define ALIKE (HL_Q8_ONE * 6 / 10)

// Doubt is a logit. It rises faster than it falls, and the state changes only past a margin.
#define DOUBT_LIMIT (5 * HL_Q8_ONE)
#define DOUBT_RISE 2
#define DOUBT_FALL 3
#define NOISY_ABOVE 0
#define GOOD_BELOW (-HL_Q8_ONE)

#define LOST_AFTER (2 * HL_SAMPLE_RATE)
#define LOST_LEVEL_RATIO 3

#define P_WAVE_LEAD_MAX 70
#define OUTDONE_MAX 4

#define PLAIN_DOUBT (-4 * HL_Q8_ONE)
#define PLAIN_LIKENESS (HL_Q8_ONE * 97 / 100)
#define PLAIN_SLOPE_RATIO (HL_Q8_ONE * 2 / 3) // log2 of 1.6
#define PLAIN_LOGIT (8 * HL_Q8_ONE)

int32_t hl_detector_silence(const hl_detector *detector, uint32_t time) {
    const uint32_t elapsed = time - detector->beat_time;
    return detector->beats == 0 || elapsed > SILENCE_MAX ? SILENCE_MAX : (int32_t)elapsed;
}

// Returns the median.
static int16_t remember(hl_recent *recent, int16_t value) {
    hl_sorted_update(recent->by_size, recent->count, HL_LEVEL_BEATS,
                     recent->by_age[HL_LEVEL_BEATS - 1], value);
    hl_push_front(recent->by_age, HL_LEVEL_BEATS, value);
    recent->count = hl_saturating_increment(recent->count, HL_LEVEL_BEATS);
    return recent->by_size[recent->count / 2];
}

static void remember_interval(hl_detector *detector, int32_t interval) {
    detector->usual_interval = remember(&detector->intervals, (int16_t)interval);
    const int32_t surprise = hl_abs(hl_log_ratio(interval, detector->usual_interval));
    detector->irregularity =
        hl_moving_average(detector->irregularity, hl_min(surprise, HL_Q8_ONE), MEMORY);
}

static void remember_beat(hl_recording *recording, const hl_peak *peak, int16_t logit) {
    hl_detector *detector = &recording->detector;
    if (detector->beats > 0) {
        remember_interval(detector, hl_detector_silence(detector, peak->time));
    }
    const bool learning = detector->beats < HL_LEVEL_BEATS;
    detector->beats = hl_saturating_increment(detector->beats, HL_LEVEL_BEATS);
    detector->level = remember(&detector->heights, peak->height);

    const int32_t memory = learning ? detector->beats : MEMORY;
    detector->slope = hl_moving_average(detector->slope, hl_log2(peak->slope), memory);
    detector->likeness = hl_moving_average(detector->likeness, peak->likeness, memory);
    detector->sharpness = hl_moving_average(detector->sharpness, peak->sharpness, memory);
    detector->beat_time = peak->time;
    detector->beat_likeness = peak->likeness;
    detector->beat_logit = logit;
    hl_likeness_learn(recording->peaks.usual_slopes, peak, learning || peak->likeness > ALIKE);
}

static void remember_other(hl_detector *detector, const hl_peak *peak) {
    detector->noise = hl_moving_average(detector->noise, hl_log2(peak->height), MEMORY);
    detector->other_time = peak->time;
    detector->other_height = peak->height;
    detector->other_likeness = peak->likeness;
}

static void update_doubt(hl_detector *detector, int32_t logit) {
    const int32_t doubt = hl_clamp(logit, -DOUBT_LIMIT, DOUBT_LIMIT);
    const int32_t memory = doubt > detector->doubt ? DOUBT_RISE : DOUBT_FALL;
    detector->doubt = hl_moving_average(detector->doubt, doubt, detector->has_doubt ? memory : 1);
    detector->has_doubt = true;
    detector->noisy = detector->doubt > (detector->noisy ? GOOD_BELOW : NOISY_ABOVE);
}

// In a clean signal, a peak that is on time and the twin of recent beats needs no network.
static bool is_plainly_a_beat(const hl_detector *detector, const hl_peak *peak) {
    const int32_t silence = hl_detector_silence(detector, peak->time);
    return detector->beats == HL_LEVEL_BEATS && detector->doubt < PLAIN_DOUBT &&
           peak->likeness >= PLAIN_LIKENESS && 4 * silence > 3 * detector->usual_interval &&
           hl_abs(hl_log2(peak->slope) - detector->slope) < PLAIN_SLOPE_RATIO;
}

static void forget_beats(hl_recording *recording) {
    hl_detector *detector = &recording->detector;
    *detector = (hl_detector){.noise = detector->noise, .noisy = detector->noisy};
    memset(recording->peaks.usual_slopes, 0, sizeof recording->peaks.usual_slopes);
    for (size_t i = 0; i < HL_PEAKS_MAX; i++) {
        recording->peaks.queue[i].likeness = 0;
    }
}

static bool is_outdone(const hl_peaks *later, const hl_peak *peak) {
    for (size_t i = 0; i < later->count; i++) {
        const hl_peak *rival = hl_peaks_at(later, i);
        if (hl_elapsed(peak->time, rival->time) > P_WAVE_LEAD_MAX) {
            break;
        }
        if (rival->height > peak->height && 4 * rival->slope > 5 * peak->slope) {
            return true;
        }
    }
    return false;
}

// Once taken for beats, tall P waves become the template and keep winning. If a steeper peak
// follows beat after beat, this forgets them all, so that the next is judged afresh.
static bool accept(hl_recording *recording, const hl_peak *peak, int16_t logit) {
    hl_detector *detector = &recording->detector;
    detector->outdone = is_outdone(&recording->peaks, peak) ? (uint8_t)(detector->outdone + 1) : 0;
    if (detector->outdone < OUTDONE_MAX) {
        remember_beat(recording, peak, logit);
        return true;
    }
    forget_beats(recording);
    return false;
}

bool hl_detector_judge(hl_monitor *monitor, const hl_peak *peak) {
    hl_recording *recording = &monitor->recording;
    hl_detector *detector = &recording->detector;
    if (hl_detector_silence(detector, peak->time) < HL_REFRACTORY) {
        return false;
    }
    if (is_plainly_a_beat(detector, peak)) {
        update_doubt(detector, -DOUBT_LIMIT);
        return accept(recording, peak, PLAIN_LOGIT);
    }
    // If nothing ahead is as high as recent beats, the signal may have shrunk.
    const int32_t ahead = hl_peaks_highest(&recording->peaks);
    if (detector->noisy && hl_detector_silence(detector, peak->time) > LOST_AFTER &&
        detector->level > LOST_LEVEL_RATIO * ahead) {
        forget_beats(recording); // they were an artefact
    }
    const int32_t level = detector->beats > 0 ? hl_min(detector->level, ahead) : ahead / 2;
    if (peak->slope > 0 && hl_may_be_beat(peak->height, level)) {
        const hl_model *model = monitor->models.detection;
        hl_detector_features(recording, peak, model->arena);
        const int16_t *logits = hl_network_infer(model, &monitor->observer, peak->time);
        const bool is_beat = logits[HL_OUTPUT_IS_BEAT] >= model->threshold;
        // The ripples of a pause are no noise, though nothing around them is higher.
        if (is_beat || hl_may_be_beat(peak->height, detector->level)) {
            update_doubt(detector, logits[HL_OUTPUT_IS_NOISY]);
        }
        if (is_beat) {
            return accept(recording, peak, logits[HL_OUTPUT_IS_BEAT]);
        }
    }
    remember_other(detector, peak);
    return false;
}

int32_t hl_detector_foresee(const hl_recording *recording, uint32_t time) {
    for (size_t i = 0; i < recording->peaks.count; i++) {
        const hl_peak *peak = hl_peaks_at(&recording->peaks, i);
        if (2 * peak->height >= recording->detector.level) {
            return hl_elapsed(time, peak->time);
        }
    }
    return hl_elapsed(time, recording->history.now);
}
