#include "detector.h"

#include <string.h>

#include "fixed.h"

#define REFRACTORY 50    // 200 ms
#define T_WAVE_REACH 90  // 360 ms
#define LEVEL_MEMORY 500 // the level halves for each 2 s without a beat
#define LEVEL_HALVINGS_MAX 6
#define INTERVAL_MAX 2500

#define THRESHOLD_SIXTEENTHS 5 // of the way from the noise level up to the beat level
#define NOISE_SMOOTHING 8

static int32_t highest_within(const hl_peaks *later, uint32_t from, int32_t reach) {
    int32_t highest = 0;
    for (size_t i = 0; i < later->count && hl_elapsed(from, later->queue[i].time) < reach; i++) {
        highest = hl_max(highest, later->queue[i].height);
    }
    return highest;
}

// How high a beat is expected to be. Recent beats say so, unless they have stopped coming.
static int32_t beat_level(const hl_detector *detector, int32_t silence, int32_t highest_nearby) {
    if (detector->beats == 0) {
        return highest_nearby;
    }
    const int32_t recent = hl_median(detector->heights, detector->beats);
    const int32_t faded = recent >> hl_min(silence / LEVEL_MEMORY, LEVEL_HALVINGS_MAX);
    return hl_clamp(highest_nearby, faded, recent);
}

// True if passing over this peak would leave a hole in the rhythm that no better peak can fill.
static bool fills_hole(const hl_detector *detector, hl_peak peak, const hl_peaks *later,
                       int32_t silence) {
    if (detector->beats < 2 || silence < T_WAVE_REACH) {
        return false;
    }
    const int32_t usual = hl_median(detector->intervals, detector->beats - 1U);
    const int32_t reach = hl_max(usual * 3 / 2 - silence, usual / 2);
    return highest_within(later, peak.time, reach) < peak.height;
}

static bool is_beat(const hl_detector *detector, hl_peak peak, const hl_peaks *later,
                    int32_t silence) {
    const int32_t highest_nearby =
        hl_max(peak.height, highest_within(later, peak.time, HL_DETECTOR_LAG));
    const int32_t level = beat_level(detector, silence, highest_nearby);
    const int32_t noise = hl_min(detector->noise, level / 2);
    const int32_t threshold = noise + (level - noise) * THRESHOLD_SIXTEENTHS / 16;

    if (silence < T_WAVE_REACH && 2 * peak.height < hl_min(detector->last_beat.height, level)) {
        return false;
    }
    if (peak.height >= threshold) {
        return true;
    }
    return 2 * peak.height >= threshold && fills_hole(detector, peak, later, silence);
}

static void remember_beat(hl_detector *detector, hl_peak peak, int32_t silence) {
    const size_t kept = (HL_LEVEL_BEATS - 1) * sizeof(int16_t);
    memmove(&detector->heights[1], detector->heights, kept);
    memmove(&detector->intervals[1], detector->intervals, kept);
    detector->heights[0] = peak.height;
    detector->intervals[0] = (int16_t)silence;
    detector->beats = (uint8_t)hl_min(detector->beats + 1, HL_LEVEL_BEATS);
    detector->last_beat = peak;
}

bool hl_detector_judge(hl_detector *detector, hl_peak peak, const hl_peaks *later) {
    const uint32_t since_beat = peak.time - detector->last_beat.time;
    const bool long_ago = detector->beats == 0 || since_beat > INTERVAL_MAX;
    const int32_t silence = long_ago ? INTERVAL_MAX : (int32_t)since_beat;

    if (silence < REFRACTORY || highest_within(later, peak.time, REFRACTORY) > peak.height) {
        return false;
    }
    if (!is_beat(detector, peak, later, silence)) {
        detector->noise += (int16_t)((peak.height - detector->noise) / NOISE_SMOOTHING);
        return false;
    }
    remember_beat(detector, peak, silence);
    return true;
}
