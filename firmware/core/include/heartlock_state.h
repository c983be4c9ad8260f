// The layout of the core's state. It is visible only so that callers can allocate it statically;
// every field is private and may change. Include heartlock.h, not this file.
#ifndef HEARTLOCK_STATE_H
#define HEARTLOCK_STATE_H

// For samples that are read in pairs. The kernels load several words at once, which faults unless
// their address is a multiple of 4.
#define HL_WORD_ALIGNED __attribute__((aligned(4)))

// All work is done on blocks of this many samples, whatever the caller's chunks are.
#define HL_BLOCK 40
#define HL_RING_BLOCKS 32
#define HL_RING_LENGTH (HL_BLOCK * HL_RING_BLOCKS)
#define HL_RAIL_BLOCKS 8

#define HL_ENVELOPE_BLOCK (HL_BLOCK / 2)
#define HL_SMOOTHING_TAPS 11 // 88 ms, about one QRS
#define HL_PEAKS_MAX 16
#define HL_TEMPLATE_LENGTH 30
#define HL_TEMPLATE_PADDED 32 // with zeros, for the FIR kernel
#define HL_LEVEL_BEATS 7

#define HL_SHAPE_LENGTH 80
#define HL_SHAPE_TO_P_END 22
#define HL_SHAPE_TO_QRS_END 48
#define HL_SHAPE_TO_T_END 76
#define HL_ANOMALY_BEATS 30
#define HL_RHYTHM_RATES 3
#define HL_FAMILIES 6
#define HL_TIMING_BEATS 16
#define HL_RATE_BEATS 8
#define HL_AF_BEATS 32
#define HL_ATRIAL_POINTS 12

#define HL_AUTH_POOL 12

// A build that knows its models may lower these two, for every file alike, to save RAM. Any model
// that needs more then fails to load.
#ifndef HL_INPUTS_MAX
#define HL_INPUTS_MAX 320
#endif
#ifndef HL_FEATURES_MAX
#define HL_FEATURES_MAX 400
#endif

// The number `mantissa / 2^shift`.
typedef struct {
    int32_t mantissa;
    int32_t shift;
} hl_scale;

// What a correlation needs to know of each side.
typedef struct {
    int32_t sum;
    int32_t size; // the norm with the mean removed
    hl_scale inverse_size;
} hl_spread;

typedef struct {
    HL_WORD_ALIGNED int16_t samples[HL_RING_LENGTH]; // microvolts, offset removed
    int32_t raw[HL_BLOCK];                           // the newest block as it came
    uint8_t flags[HL_RING_BLOCKS];
    uint32_t now;        // the time of the next sample
    uint16_t head;       // where that sample goes
    uint16_t gap_length; // marks since the last real sample, saturating
    int32_t offset;      // microvolts, Q7
    int32_t last_input;
} hl_sample_ring;

typedef struct {
    int32_t highest, lowest;
    uint8_t at_top, at_bottom;
} hl_block_extremes;

typedef struct {
    hl_block_extremes blocks[HL_RAIL_BLOCKS];
    uint8_t next_block;
    uint8_t looks_at_top;            // in all the blocks
    uint8_t flat_blocks, hum_blocks; // in a row, saturating
    uint8_t hum_after;               // blocks still to be marked after hum has ended
} hl_faults;

typedef struct {
    uint32_t time;
    int16_t height;    // of the envelope
    int16_t valley;    // the envelope before it rose
    int16_t slope;     // the norm of the signal's slopes; 0 if the rest was not measured
    int16_t likeness;  // their cosine with the template, Q8
    int16_t sharpness; // log2 of that norm over the signal's own, Q8
    int8_t slopes[HL_TEMPLATE_LENGTH]; // scaled to a norm of 127
} hl_peak;

typedef struct {
    HL_WORD_ALIGNED int16_t slopes[HL_ENVELOPE_BLOCK];
    int32_t slope_sum;
    HL_WORD_ALIGNED int16_t usual_slopes[HL_TEMPLATE_PADDED];
    int16_t last_filtered, last_height;
    int16_t rising_height, valley; // of the peak being formed; height 0 for none
    uint32_t rising_time;
    hl_peak queue[HL_PEAKS_MAX]; // a ring of undecided peaks
    uint8_t first, count;
} hl_peaks;

typedef struct {
    int16_t by_age[HL_LEVEL_BEATS]; // newest first
    int16_t by_size[HL_LEVEL_BEATS];
    uint8_t count;
} hl_recent;

typedef struct {
    hl_recent heights; // of recent beats
    hl_recent intervals;
    uint8_t beats;                 // how many heights are filled
    int16_t level, usual_interval; // the medians of those
    int16_t irregularity;
    int16_t slope, likeness, sharpness; // running means over beats
    int16_t noise;                      // running mean height of other peaks
    int16_t doubt;                      // running logit, Q8, that the signal is noisy
    bool has_doubt, noisy;
    uint8_t outdone;                // beats in a row that a steeper peak has closely followed
    uint32_t beat_time, other_time; // the last beat, and the last other peak
    int16_t beat_likeness, beat_logit, other_height, other_likeness;
} hl_detector;

typedef struct {
    int32_t upward, downward; // running evidence for each polarity
    int8_t usual;             // 1 or -1; 0 before the first beat
} hl_polarity;

typedef struct {
    HL_WORD_ALIGNED int16_t samples[HL_SHAPE_LENGTH];
    int16_t highest, lowest;
} hl_shape;

typedef struct {
    uint32_t time;
    uint16_t interval, next_interval;          // 0 if unknown
    int16_t likeness, sharpness, logit, doubt; // as the detector saw it
    int8_t polarity;
    uint8_t label;
    int16_t ventricular; // how far its V logit is above the best other, Q8
    bool drifted;        // the baseline moved far during its interval
    bool whole;          // no gap or clipping touches its shape
    bool noisy;
    bool trusted; // the signal was good from the beat before to this one
    hl_spread qrs;
    hl_shape shape;
} hl_beat;

// Beats that look alike. All but the shape, its QRS and the count are running means, Q8.
typedef struct {
    HL_WORD_ALIGNED int16_t shape[HL_SHAPE_TO_T_END];
    hl_spread qrs;
    int16_t share; // of recent beats, Q14
    int16_t earliness, delay_after, sharpness, distance;
    uint8_t members; // saturating; 0 for a free place
    int8_t polarity;
} hl_family;

typedef struct {
    int16_t intervals[HL_TIMING_BEATS]; // newest first
    int16_t sorted[HL_TIMING_BEATS];
    int16_t sorted_changes[HL_TIMING_BEATS - 1]; // from each interval to the next
    uint8_t count;
    int16_t slow_mean, held; // samples, Q4
} hl_timing;

typedef struct {
    hl_timing timing;
    hl_family families[HL_FAMILIES];
    HL_WORD_ALIGNED int16_t previous[HL_SHAPE_TO_QRS_END];
    int16_t late_beats[HL_SHAPE_TO_P_END]; // the running mean of usual beats that were not early
    hl_spread previous_qrs;
    int16_t previous_distance, p_steadiness;
    uint16_t sinus_interval; // before the last N beat
    uint16_t run_interval;   // before the last beat if it was S, and otherwise 0
} hl_classifier;

typedef struct {
    uint16_t rates[HL_RHYTHM_RATES]; // 1/16 bpm, newest first
    uint8_t count;
} hl_rhythm;

typedef struct {
    hl_shape shapes[HL_ANOMALY_BEATS];
    uint32_t times[HL_ANOMALY_BEATS];
    uint8_t count;
} hl_anomaly;

// A stretch of beats that may become an episode, or has.
typedef struct {
    uint32_t start, end;
    bool is_open;
    uint8_t sure; // beats that are beyond doubt, saturating
} hl_stretch;

typedef struct {
    int16_t intervals[HL_RATE_BEATS]; // newest first
    uint8_t count;
    bool after_ventricular, after_sure;
    hl_stretch slow, fast, run, bigeminy;
} hl_episodes;

typedef struct {
    uint32_t time;
    int16_t interval, likeness, doubt;
    uint8_t label;
    bool follows; // the entry before is the beat before
    int8_t atrial[HL_ATRIAL_POINTS];
} hl_af_beat;

typedef struct {
    hl_af_beat beats[HL_AF_BEATS]; // a ring
    uint8_t next, count, unjudged, verdicts;
    int16_t evidence, margins; // logits, Q8
    bool confirmed;
    uint32_t start, end;
} hl_af;

typedef struct {
    uint64_t interval_sum, normal_sum, normal_squares, change_squares; // samples
    uint32_t intervals, normals, changes;
    uint16_t last_normal; // the last interval, if it was between normal beats
    bool after_normal;
} hl_hrv;

// Everything that an end mark forgets.
typedef struct {
    hl_sample_ring history;
    hl_faults faults;
    hl_peaks peaks;
    hl_detector detector;
    hl_polarity polarity;
    hl_classifier classifier;
    hl_rhythm rhythm;
    hl_anomaly anomaly;
    hl_episodes episodes;
    hl_af af;
    hl_beat beat;        // the latest
    uint32_t start, end; // of the samples so far
    uint32_t last_sign_of_life, quality_since;
    uint8_t blocks;  // so far, saturating
    uint8_t quality; // as last reported
    bool quality_reported, has_beat;
    bool waiting;  // `beat` has yet to be reported
    bool unbroken; // `beat` exists, and all since has been readable
    bool clean;    // and good
    bool drifted;  // the baseline has moved far since
} hl_recording;

typedef struct {
    void (*see)(void *context, uint8_t task, uint32_t time, const int16_t *inputs);
    void *context;
} hl_observer;

struct hl_monitor {
    hl_settings settings;
    hl_monitor_models models;
    hl_observer observer;
    hl_hrv totals;
    hl_recording recording;
};

typedef struct {
    int16_t between[HL_AUTH_POOL][HL_AUTH_POOL];
    hl_scale inverse_norms[HL_AUTH_POOL];
} hl_distances;

// Beats that wait for the gate, oldest first.
typedef struct {
    union { // for one gate or the other
        hl_shape shapes[HL_AUTH_POOL];
        hl_distances distances;
    };
    HL_WORD_ALIGNED int16_t inputs[HL_AUTH_POOL][HL_INPUTS_MAX];
    uint32_t times[HL_AUTH_POOL];
    uint8_t count;
    uint8_t measured; // how many have their distances
} hl_pool;

struct hl_auth {
    const hl_model *model;
    hl_observer observer;
    hl_pool pool;
    int32_t sums[HL_FEATURES_MAX];
    uint32_t group_time;  // of the first beat in the network's latest run
    uint32_t next_second; // for models that take whole seconds instead of beats
    bool has_second;
    uint8_t valid, wanted;
};

#define HL_WATCH_SHAPES 3

struct hl_watch {
    hl_auth *auth;
    int16_t enrolled[HL_FEATURES_MAX];
    int16_t shapes[HL_WATCH_SHAPES][HL_FEATURES_MAX]; // running means: the usual one, then others
    int16_t doubtful[HL_FEATURES_MAX];                // the last group, if it matched nothing
    bool has_doubtful;
    uint8_t spare_shape; // the other shape that has gone longest without use
    uint32_t deadline;
    bool lost;
};

#endif
