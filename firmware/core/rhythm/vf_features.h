// The inputs of the VF network, for one window of signal.
//
// The order is part of the model format. Each feature is Q8, and is multiplied by a fixed gain that
// brings it near the range -2 to 2. "A vs B" is log2(A / B). The slope is the first difference of
// the window's points, and the curvature is the second.
#ifndef HL_VF_FEATURES_H
#define HL_VF_FEATURES_H

#include "heartlock.h"
#include "nn/model_format.h"

// How the values of a series are distributed. A rhythm with a baseline between its beats has rare,
// large values; fibrillation and flutter have none.
enum {
    HL_VF_MEAN_MAGNITUDE, // the mean magnitude vs the RMS
    HL_VF_PEAK,           // the largest magnitude vs the RMS
    HL_VF_SKEW,           // the magnitude of the skewness
    HL_VF_SMALL_SHARE,    // the share of values within a quarter of the RMS from zero
    HL_VF_WEAKEST_PAIR,   // the lowest peak of two adjacent segments vs the highest
    HL_VF_MEDIAN_SEGMENT, // the median peak of a segment vs the highest
    HL_VF_DISTRIBUTION_FEATURES,
};

// How a series repeats, from its autocorrelation.
enum {
    HL_VF_TROUGH,       // the lowest correlation
    HL_VF_CYCLE_MATCH,  // the correlation at the cycle length
    HL_VF_CYCLE_LENGTH, // that length vs 400 ms
    HL_VF_SECOND_MATCH, // the best correlation near twice that length, or else the first again
    HL_VF_PERIODICITY_FEATURES,
};

#define HL_VF_SHORT_LAGS 6 // lags whose autocorrelation is a feature, from 48 to 224 ms

// The index of each feature.
enum {
    // The size and the bandwidth of the signal.
    HL_VF_AMPLITUDE,        // the RMS vs 200 microvolts
    HL_VF_WANDER,           // the baseline's range vs the RMS
    HL_VF_MEDIAN_ROUGHNESS, // the median segment's roughness vs the RMS
    HL_VF_PEAK_ROUGHNESS,   // the highest roughness vs the median
    HL_VF_LEAST_ROUGHNESS,  // the lowest roughness vs the RMS
    HL_VF_MEAN_FREQUENCY,   // the slope's RMS vs the signal's
    HL_VF_BANDWIDTH,        // the curvature's RMS vs the slope's
    HL_VF_FAULT_SHARE,      // the share of blocks with a gap or a signal fault

    // HL_VF_DISTRIBUTION_FEATURES values for each of three series.
    HL_VF_OF_SIGNAL,
    HL_VF_OF_SLOPE = HL_VF_OF_SIGNAL + HL_VF_DISTRIBUTION_FEATURES,
    HL_VF_OF_CURVATURE = HL_VF_OF_SLOPE + HL_VF_DISTRIBUTION_FEATURES,

    // The autocorrelation at HL_VF_SHORT_LAGS lags, which stands in for the spectrum.
    HL_VF_AUTOCORRELATION = HL_VF_OF_CURVATURE + HL_VF_DISTRIBUTION_FEATURES,

    // HL_VF_PERIODICITY_FEATURES values for each of two series.
    HL_VF_SIGNAL_PERIODICITY = HL_VF_AUTOCORRELATION + HL_VF_SHORT_LAGS,
    HL_VF_SLOPE_PERIODICITY = HL_VF_SIGNAL_PERIODICITY + HL_VF_PERIODICITY_FEATURES,

    // Swings of the signal from below minus half its RMS to above half, or back.
    HL_VF_SWINGS = HL_VF_SLOPE_PERIODICITY + HL_VF_PERIODICITY_FEATURES, // their number vs 16
    HL_VF_LONGEST_SWING, // the longest time without one vs 320 ms
    HL_VF_SWING_CHANGE,  // the mean |log2| change between swings of the same direction

    // The QRS envelope's maximum in each block.
    HL_VF_ENVELOPE_PEAK,   // the highest vs the reference QRS's
    HL_VF_ENVELOPE_MEDIAN, // the median vs the highest
    HL_VF_ENVELOPE_FLOOR,  // the second lowest vs the highest

    // The reference QRS. Without one, each of these and of the comparisons with it is 0.
    HL_VF_REFERENCE_BEATS,     // the beats that have matched it, as a share of the most counted
    HL_VF_REFERENCE_SHARPNESS, // as in hl_qrs_candidate
    HL_VF_REFERENCE_AMPLITUDE, // the window's RMS vs the reference's
    HL_VF_REFERENCE_INTERVAL,  // its RR interval vs 800 ms

    // The beats that were detected in the window, if any.
    HL_VF_BEATS,               // their number
    HL_VF_MATCHING_BEATS,      // how many match the reference
    HL_VF_MEAN_CORRELATION,    // their mean correlation with the reference
    HL_VF_MEAN_SIMILARITY,     // the mean magnitude of that, which a reversed lead leaves high
    HL_VF_SUCCESSIVE_DISTANCE, // the mean hl_log_distance() of each from the one before
    HL_VF_MEAN_SHARPNESS,      // their mean sharpness
    HL_VF_PEAK_SHARPNESS,      // the highest
    HL_VF_RELATIVE_SHARPNESS,  // the mean minus the reference's
    HL_VF_RELATIVE_HEIGHT,     // their mean envelope height vs the reference's
    HL_VF_DETECTION_LOGIT,     // their mean logit of being a beat
    HL_VF_INTERVAL_CHANGE,     // the mean |log2| change between successive RR intervals
    HL_VF_RELATIVE_INTERVAL,   // the mean RR interval vs the reference's
    HL_VF_LONGEST_GAP,         // the longest time without a beat vs 600 ms
    HL_VF_NOISE_LOGIT,         // the detector's, at the end of the window
    HL_VF_FEATURE_COUNT,
};
_Static_assert(HL_VF_FEATURE_COUNT == HL_VF_FEATURES, "the model format fixes this");

// Writes the features of the window that ends at the time `end`: those up to HL_VF_ENVELOPE_PEAK
// from the signal, and the rest from the recording's beats. `faulty_blocks` is within the window.
// Returns the window's RMS in microvolts.
int32_t hl_vf_features(const hl_recording *recording, uint32_t end, int32_t faulty_blocks,
                       int16_t features[HL_VF_FEATURES]);

#endif
