// The layout of the core's state. It is visible only so that callers can allocate it statically;
// every field is private and may change. Include heartlock.h, not this file.
//
// Times and intervals count samples. Qn is fixed point with n fraction bits, so Q8 has 256 for 1.
#ifndef HEARTLOCK_STATE_H
#define HEARTLOCK_STATE_H

// For 16-bit arrays that SIMD kernels read. A load of several words faults unless its address is a
// multiple of 4.
#define HL_WORD_ALIGNED __attribute__((aligned(4)))

// ---- Signal -----------------------------------------------------------------------------------

#define HL_BLOCK 40       // samples processed at a time (160 ms), however the caller divides them
#define HL_RING_BLOCKS 32 // blocks in the sample ring (5.12 s)
#define HL_RING_LENGTH (HL_BLOCK * HL_RING_BLOCKS) // samples in it

// The number `mantissa / 2^shift`.
typedef struct {
    int32_t mantissa;
    int32_t shift;
} hl_scale;

// The statistics of one waveform that Pearson's correlation needs.
typedef struct {
    int32_t sum;           // of its samples
    int32_t norm;          // Euclidean, with the mean removed
    hl_scale inverse_norm; // 1 / norm
} hl_wave_stats;

// The latest samples. See dsp/sample_ring.h.
typedef struct {
    HL_WORD_ALIGNED int16_t samples[HL_RING_LENGTH]; // microvolts, offset removed
    int32_t raw[HL_BLOCK];         // the newest block in microvolts, with its offset
    uint8_t flags[HL_RING_BLOCKS]; // HL_FLAG_* bits of each block
    uint32_t now;                  // the time of the next sample
    uint16_t head;                 // the index of the next sample
    uint16_t gap_length;           // missing samples since the last real one, up to HL_BLOCK
    int32_t offset;                // the electrode offset in microvolts, Q7
    int32_t last_input;            // the last real sample, in microvolts
} hl_sample_ring;

// ---- Detection --------------------------------------------------------------------------------

#define HL_RAIL_BLOCKS 8                 // blocks over which clipping is looked for
#define HL_ENVELOPE_BLOCK (HL_BLOCK / 2) // envelope values in a block
#define HL_SMOOTHING_TAPS 11             // of the envelope's moving average: 88 ms, about one QRS
#define HL_QRS_CANDIDATES_MAX 16         // candidates that can await a decision
#define HL_TEMPLATE_LENGTH 30            // samples in the QRS template
#define HL_TEMPLATE_PADDED 32            // the same with trailing zeros, for the FIR kernel
#define HL_LEVEL_BEATS 7                 // beats in the detector's running medians

// One block's range, for finding clipping.
typedef struct {
    int32_t highest, lowest;   // raw microvolts
    uint8_t at_top, at_bottom; // pairs of checked samples that lay at each rail
} hl_block_extremes;

// See detect/signal_faults.h.
typedef struct {
    hl_block_extremes blocks[HL_RAIL_BLOCKS]; // a ring
    uint8_t next_block;                       // the index to overwrite next
    uint8_t total_at_top;                     // the sum of `at_top` over the ring
    uint8_t flat_blocks, hum_blocks;          // consecutive blocks of each kind, saturating
    uint8_t hum_tail_blocks;                  // blocks still to flag after hum has ended
} hl_signal_faults;

// A peak of the QRS envelope. The fields after `slope` are measured only if `slope` is not 0.
typedef struct {
    uint32_t time;                     // of the envelope's peak
    int16_t height;                    // the envelope there
    int16_t valley;                    // the envelope's minimum before the rise
    int16_t slope;                     // the norm of the signal's slopes, in microvolts per 8 ms
    int16_t template_correlation;      // the cosine of those slopes with the QRS template, Q8
    int16_t sharpness;                 // log2(norm of the slopes / norm of the signal), Q8
    int8_t slopes[HL_TEMPLATE_LENGTH]; // aligned with the template, and scaled to a norm of 127
} hl_qrs_candidate;

// The envelope filter, the peak picker and its queue. See detect/qrs_candidates.h.
typedef struct {
    HL_WORD_ALIGNED int16_t slopes[HL_ENVELOPE_BLOCK]; // the last block's rectified slopes
    int32_t slope_sum;                                 // of the last HL_SMOOTHING_TAPS of them
    HL_WORD_ALIGNED int16_t qrs_template[HL_TEMPLATE_PADDED]; // mean `slopes` of beats, Q7
    int16_t last_filtered; // the last band-passed sample, in microvolts
    int16_t last_height;   // the last envelope value
    int16_t rising_height; // of the peak being tracked; 0 while the envelope falls
    int16_t valley;        // the envelope's minimum before that peak
    uint32_t rising_time;  // of that peak
    hl_qrs_candidate queue[HL_QRS_CANDIDATES_MAX]; // a ring of undecided candidates
    uint8_t first, count;                          // the index of the oldest, and their number
} hl_qrs_candidates;

// The last HL_LEVEL_BEATS values of a series.
typedef struct {
    int16_t by_age[HL_LEVEL_BEATS]; // newest first
    int16_t sorted[HL_LEVEL_BEATS]; // ascending
    uint8_t count;                  // entries filled
} hl_running_median;

// What the detector has learned from recent candidates. See detect/detector.h.
typedef struct {
    hl_running_median heights;    // envelope heights of recent beats
    hl_running_median intervals;  // their RR intervals
    uint8_t beats;                // beats learned, up to HL_LEVEL_BEATS
    int16_t beat_level;           // the median height
    int16_t median_interval;      // the median RR interval
    int16_t irregularity;         // the moving average of |log2(RR / median RR)|, Q8
    int16_t mean_log_slope;       // the moving average of beats' log2(slope), Q8
    int16_t mean_correlation;     // of their template correlation, Q8
    int16_t mean_sharpness;       // of their sharpness, Q8
    int16_t noise_level;          // of rejected candidates' log2(height), Q8
    int16_t noise_logit;          // of the network's logit that the signal is noisy, Q8
    bool has_noise_logit;         // false until the first such logit
    bool noisy;                   // `noise_logit` against a threshold, with hysteresis
    uint8_t suspected_p_waves;    // consecutive beats that a steeper peak closely followed
    uint32_t beat_time;           // of the last beat
    uint32_t rejected_time;       // of the last rejected candidate
    int16_t beat_correlation;     // the last beat's template correlation, Q8
    int16_t beat_logit;           // its logit of being a beat, Q8
    int16_t rejected_height;      // the last rejected candidate's envelope height
    int16_t rejected_correlation; // its template correlation, Q8
} hl_detector;

// ---- Beats ------------------------------------------------------------------------------------

#define HL_SHAPE_LENGTH 80     // values in a beat's shape, at 125 Hz
#define HL_SHAPE_TO_P_END 22   // how many of them reach to the end of the P wave
#define HL_SHAPE_TO_QRS_END 48 // to the end of the QRS
#define HL_SHAPE_TO_T_END 76   // to the end of the T wave
#define HL_BEAT_CLUSTERS 6     // beat morphologies kept at once
#define HL_RR_HISTORY 16       // RR intervals kept for the classifier

// Whether the main QRS deflection points up or down in this lead.
typedef struct {
    int32_t upward, downward; // leaky sums of each deflection's weighted amplitude
    int8_t usual;             // 1 for up, -1 for down, 0 before the first beat
} hl_polarity;

// A beat's waveform in microvolts. See morphology/beat_shape.h.
typedef struct {
    HL_WORD_ALIGNED int16_t samples[HL_SHAPE_LENGTH];
    int16_t highest, lowest; // of the samples
} hl_beat_shape;

// A detected beat and its measurements. `shape` must stay last: it is copied separately.
typedef struct {
    uint32_t time;                    // of the R peak
    uint16_t interval, next_interval; // the RR intervals before and after it; 0 if unknown
    int16_t height;                   // as in hl_qrs_candidate
    int16_t template_correlation;     // as in hl_qrs_candidate, Q8
    int16_t sharpness;                // as in hl_qrs_candidate, Q8
    int16_t detection_logit;          // that it is a beat, Q8
    int16_t noise_logit;              // the detector's at this beat, Q8
    int8_t polarity;                  // 1 if R points up, -1 if down
    int8_t other_peak; // samples from R to an opposite peak that could as well be R, or else 0
    uint8_t label;     // an hl_beat_class
    int16_t ventricular_margin;    // its V logit minus the highest other logit, Q8
    int16_t reference_correlation; // of its QRS with the reference QRS, Q8
    int16_t previous_correlation;  // with that of the beat before, Q14; 1 if both match
    bool matches_reference;        // its QRS is like the reference in shape and amplitude
    bool conducted;                // it matches, and is not both fast and wide
    bool in_tachyarrhythmia;       // it is not conducted, and the VF model finds VT or VF here
    bool intact;                   // no gap or signal fault touches its shape
    bool noisy;                    // the detector found the signal noisy here
    bool trusted;                  // the signal was good from the previous beat to this one
    bool after_silence;            // `interval` is long, and nothing in it could have hidden a beat
    bool reliable;                 // `interval` is trusted, silent, or between two recognised beats
    hl_wave_stats qrs;             // of the QRS part of `shape`
    hl_beat_shape shape;
} hl_beat;

// Beats of one morphology, as moving averages over its members. See classify/beat_clusters.h.
typedef struct {
    HL_WORD_ALIGNED int16_t shape[HL_SHAPE_TO_T_END]; // microvolts
    hl_wave_stats qrs;                                // of the QRS part of `shape`
    int16_t share;                                    // of all recent beats, Q14
    int16_t prematurity;                              // log2(mean RR / RR before), Q8
    int16_t pause_after;                              // log2(RR after / mean RR), Q8
    int16_t sharpness;                                // as in hl_qrs_candidate, Q8
    int16_t distance;                                 // hl_log_distance() of members from it, Q8
    int16_t spike_height, spike_prominence;           // as the features of those names, Q8
    uint8_t members;                                  // saturating; 0 for an unused cluster
    int8_t polarity;                                  // of the latest member
} hl_beat_cluster;

// Recent RR intervals. See classify/rr_features.h.
typedef struct {
    int16_t intervals[HL_RR_HISTORY];          // newest first
    int16_t sorted[HL_RR_HISTORY];             // ascending
    int16_t sorted_changes[HL_RR_HISTORY - 1]; // absolute successive differences, ascending
    uint8_t count;                             // intervals filled
    uint8_t untrusted;                         // beats in a row that were not trusted, saturating
    int16_t slow_mean;                         // a long moving average, Q4
    int16_t baseline;                          // a short one that resists abrupt fast runs, Q4
    int16_t recent_change; // a short moving average of |log2(RR / previous RR)|, Q8
    int16_t usual_change;  // a long one that leaves out ectopic beats, Q12
    uint32_t last_time;    // of the last beat
} hl_rr_history;

// A run of fast beats that started at once. See classify/atrial_run.h.
typedef struct {
    int16_t sinus_interval; // the RR interval before the run or, outside one, before this beat
    int16_t first_interval; // the run's first RR interval or, outside one, this beat's
    int16_t irregularity;   // the run's mean |log2(RR / previous RR)|, Q8
    int16_t p_correlation;  // its mean correlation with the sinus P wave, Q9
    uint8_t beats;          // so far; 0 outside a run
} hl_atrial_run;

// The network's verdict on the last usual beat that it judged. See classify/usual_beat.h.
typedef struct {
    int16_t ventricular_margin; // as in hl_beat
    uint8_t label;              // an hl_beat_class
    uint8_t reuses_left;        // usual beats that may still be given it
} hl_usual_label;

// The pacemaker's interval. See classify/paced_rhythm.h.
typedef struct {
    int16_t interval;      // a moving average between paced beats
    uint8_t steady_beats;  // paced beats that came at that interval, saturating
    uint8_t unpaced_beats; // since the last of those
    bool after_paced;      // the network labelled the previous beat Q
} hl_paced_rhythm;

// What the classifier has learned from recent beats. See classify/classifier.h.
typedef struct {
    hl_rr_history rr;
    hl_atrial_run run;
    hl_usual_label usual;
    hl_paced_rhythm pacing;
    hl_beat_cluster clusters[HL_BEAT_CLUSTERS];
    HL_WORD_ALIGNED int16_t previous[HL_SHAPE_TO_QRS_END]; // the previous beat's shape
    int16_t sinus_p_wave[HL_SHAPE_TO_P_END]; // the mean of dominant beats that were not premature
    hl_wave_stats previous_qrs;              // of the QRS part of `previous`
    int16_t previous_distance;               // its hl_log_distance() from the dominant QRS, Q8
    int16_t p_stability;          // dominant beats' mean correlation with `sinus_p_wave`, Q9
    uint16_t sinus_interval;      // the RR interval before the last N beat
    uint16_t run_interval;        // the RR interval before the last beat if it was S, otherwise 0
    int16_t recent_p_correlation; // the last few beats' correlation with `sinus_p_wave`, Q9
    int16_t early_share;          // of recent beats that were early and of the dominant shape, Q14
    uint8_t dominant, latest;     // the indices of the dominant cluster and of the last beat's
    uint8_t repeats;              // beats in a row before the last one in its cluster, saturating
    uint8_t clean_beats;          // since the last noisy one, saturating
} hl_classifier;

// Moving averages over normally conducted beats. See morphology/reference_qrs.h.
typedef struct {
    HL_WORD_ALIGNED int16_t samples[HL_SHAPE_TO_QRS_END]; // the shape up to the end of the QRS
    hl_wave_stats stats;                                  // of the QRS part of `samples`
    int16_t log_height;                                   // log2 of the envelope's height, Q8
    int16_t log_interval;                                 // log2 of the RR interval, Q8
    int16_t sharpness;                                    // as in hl_qrs_candidate, Q8
    uint8_t beats;      // in the averages, saturating; 0 for no reference
    uint8_t mismatches; // clean beats in a row that have not matched
} hl_reference_qrs;

// ---- Rhythm -----------------------------------------------------------------------------------

#define HL_RHYTHM_RATES 3        // heart rates that the rhythm alarm compares
#define HL_SHAPE_ALARM_BEATS 30  // beats in the shape alarm's window
#define HL_RATE_BEATS 8          // RR intervals behind bradycardia and tachycardia
#define HL_AF_BEATS 32           // beats in the AF window
#define HL_ATRIAL_POINTS 12      // values kept of the signal before each QRS, 16 ms apart
#define HL_EPISODE_KINDS 8       // values of hl_episode_kind
#define HL_VF_BLOCKS 14          // blocks in the VF model's window (2.24 s)
#define HL_VF_ENVELOPE_BLOCKS 23 // from the start of that window to the newest envelope
#define HL_VF_RECENT_BEATS 12    // the most beats that the window can hold

// See rhythm/rhythm_alarm.h.
typedef struct {
    uint16_t rates[HL_RHYTHM_RATES]; // 1/16 bpm, newest first
    uint8_t count;                   // entries filled
} hl_rhythm_alarm;

// The window being collected, oldest first. See rhythm/shape_alarm.h.
typedef struct {
    hl_beat_shape shapes[HL_SHAPE_ALARM_BEATS];
    uint32_t times[HL_SHAPE_ALARM_BEATS]; // of the R peaks
    uint8_t count;                        // entries filled
} hl_shape_alarm;

// The episode of one kind that is under way, if any. See rhythm/episode.h.
typedef struct {
    uint32_t start, end;              // as far as is known
    uint32_t last_end;                // of the last one that was reported
    uint32_t intervals, interval_sum; // the number and the sum of its RR intervals
    uint32_t counted_until;           // the end of the last of those
    uint8_t kind;                     // an hl_episode_kind
    uint8_t state;                    // an hl_onset
} hl_episode;

// The time from one beat to the next.
typedef struct {
    uint32_t end;    // the time of the second beat
    uint16_t length; // samples
} hl_rr_interval;

// The latest reliable RR intervals. See rhythm/rate_episodes.h.
typedef struct {
    hl_rr_interval intervals[HL_RATE_BEATS]; // a ring
    uint8_t next, count;                     // the index to overwrite next, and the entries filled
    int32_t sum;                             // of the lengths of all entries, filled or not
} hl_rate_window;

// See rhythm/ectopy_episodes.h.
typedef struct {
    uint16_t last_interval;                 // the RR interval before the previous beat
    uint8_t run_beats, confident_run_beats; // in the run, saturating
    uint8_t bigeminy_cycles;                // confident ones, saturating
    bool after_ventricular;                 // the previous beat was V
    bool after_confident;                   // the previous beat was clearly V or clearly not
} hl_ectopy;

// See rhythm/svt.h.
typedef struct {
    int16_t sinus_interval; // the RR interval before the last N beat outside a run
    int16_t run_interval;   // a moving average of the run's intervals
    uint8_t beats;          // in the run, saturating
} hl_svt;

// The time without a beat. See rhythm/pause.h.
typedef struct {
    uint32_t start;            // the last beat, or the end of whatever could have hidden one
    uint8_t unreadable_blocks; // since the last beat, saturating
    bool is_timed;             // there was a heartbeat, and no electrode has come off since
    bool is_in_danger;         // a pause or a tachyarrhythmia has come since the last beat
    bool may_be_overload;      // the baseline has been far off since the last beat
    int8_t last_spike[HL_TEMPLATE_LENGTH]; // `slopes` of the last isolated candidate
    uint32_t last_spike_time;              // its time
} hl_silence;

// What the AF features need of one beat.
typedef struct {
    uint32_t time;                   // of the R peak
    int16_t interval;                // the RR interval before it
    int16_t template_correlation;    // as in hl_beat, Q8
    int16_t noise_logit;             // as in hl_beat, Q8
    uint8_t label;                   // an hl_beat_class
    bool follows;                    // no beat was skipped since the previous entry
    int8_t atrial[HL_ATRIAL_POINTS]; // from hl_af_extract_atrial()
} hl_af_beat;

// The AF window, and the episode in progress. See rhythm/af.h.
typedef struct {
    hl_af_beat beats[HL_AF_BEATS]; // a ring of trusted beats
    uint8_t next, count;           // the index to overwrite next, and the entries filled
    uint32_t irregular;            // a bit for each beat whose interval is; the newest is bit 0
    uint8_t new_beats;             // added since the network last ran
    uint8_t windows;               // network runs since the ring was emptied, saturating
    int16_t evidence;              // the clamped cumulative sum of logit minus threshold, Q8
    int16_t margin_sum;            // the same sum over all `windows`, not clamped at 0, Q8
} hl_af;

// What the VF features need of one beat. The fields are as in hl_beat.
typedef struct {
    uint32_t time;
    int16_t height, sharpness, detection_logit, reference_correlation, previous_correlation;
    bool matches_reference;
} hl_vf_beat;

// The VF model's context, and the tachyarrhythmia in progress. See rhythm/vf.h.
typedef struct {
    hl_vf_beat beats[HL_VF_RECENT_BEATS];    // a ring of detected beats
    int16_t envelope[HL_VF_ENVELOPE_BLOCKS]; // a ring of each block's highest QRS envelope
    uint8_t next_beat, beat_count;           // the index to overwrite next, and the entries filled
    uint8_t next_block;                      // the index in `envelope` to overwrite next
    uint8_t blocks_since_window;             // since the last one was judged
    uint8_t unconducted_beats;               // in a row, saturating
    uint8_t slow_beats;                      // of those, the latest that were slow and alike
    uint32_t unconducted_since;              // the time of the first of the latest such run
    uint32_t unconducted_until;              // and of its last
    uint32_t asleep_until;         // the time up to which a conducted beat lets the network sleep
    uint32_t awake_until;          // the time up to which a run of other beats keeps it awake
    int16_t evidence;              // the clamped cumulative sum of logit minus threshold, Q8
    int16_t fibrillation_evidence; // the same for VF in particular
    bool confirmed;                // the evidence has sufficed for an episode
    bool is_alarming;              // it has sufficed for the alarm, should the episode last
    uint32_t start, end;           // of the tachyarrhythmia, while `evidence` is above 0
    uint32_t fibrillation_start;   // while `fibrillation_evidence` is above 0
    uint32_t last_labelled_v;      // the time of the last beat that the classifier labelled V
    uint8_t labelled_v_beats;      // how many came in a fast run up to that one, saturating
} hl_vf;

// Sums of RR intervals for heart rate and its variability. NN is RR between two normal beats.
typedef struct {
    uint64_t interval_sum;                // of all reliable RR intervals
    uint64_t normal_sum, normal_squares;  // of NN intervals, and of their squares
    uint64_t change_squares;              // of squared differences between successive NN intervals
    uint32_t intervals, normals, changes; // the number of terms in each of the above
    uint16_t last_normal;                 // the last interval if it was NN, otherwise 0
    bool after_normal;                    // the previous beat was N
} hl_hrv;

// ---- Monitor ----------------------------------------------------------------------------------

// The state of every stage for one recording. HL_SAMPLE_END resets it.
typedef struct {
    hl_sample_ring ring;
    hl_signal_faults faults;
    hl_qrs_candidates candidates;
    hl_detector detector;
    hl_polarity polarity;
    hl_classifier classifier;
    hl_reference_qrs reference;
    hl_rhythm_alarm rhythm_alarm;
    hl_shape_alarm shape_alarm;
    hl_rate_window rate_window;
    hl_ectopy ectopy;
    hl_svt svt;
    hl_silence silence;
    hl_af af;
    hl_vf vf;
    hl_episode episodes[HL_EPISODE_KINDS]; // by hl_episode_kind
    hl_beat beat;                          // the latest beat
    uint32_t start, end;     // the time of the first sample, and the time after the last
    uint32_t last_beat_time; // `start` until there is a beat
    uint32_t quality_since;  // the time of the last quality event
    uint8_t blocks;          // blocks processed, saturating
    uint8_t quality;         // the hl_quality last reported
    bool quality_reported;   // `quality` is valid
    bool has_beat;           // `beat` is valid
    bool beat_pending;       // `beat` has not been reported yet
    bool contiguous;         // `beat` is valid, and no gap or fault has followed it
    bool clean;              // the quality has been good since the last reported beat
    bool after_recognised;   // the last reported beat was like the reference or the one before
    bool after_vf_wave;      // the last detection was a wave of VF, and was not reported
} hl_recording;

// A callback for each run of a network, through which training collects the inputs.
typedef struct {
    // Null for none. `task` is an hl_task, and `time` is that of the beat, the candidate or the
    // window's end.
    void (*on_inputs)(void *context, uint8_t task, uint32_t time, const int16_t *inputs);
    void *context;
} hl_observer;

// The latest time of a dangerous rhythm. Two that are closer than HL_WATCH_PATIENCE count as one.
typedef struct {
    uint32_t start, end; // how far the input had come when it was first and last seen
    bool has_occurred;   // `start` and `end` are valid
} hl_danger;

#define HL_WINDOW_SAMPLES_MAX (10 * HL_SAMPLE_RATE)

// Described in heartlock.h.
struct hl_windows {
    const hl_model *model;
    uint32_t start; // the time of the window's first sample
    uint16_t count; // its samples so far
    bool is_noisy;  // the quality has not been good throughout
    // Filtered, with the neighbours that interpolation reads: one before, and three after.
    int16_t signal[1 + HL_WINDOW_SAMPLES_MAX + 3];
};

struct hl_event_sink;

// The stages that a monitor runs only with their models. Each pointer is null until the model is
// given, so that a program without the model does not link the stage.
typedef struct {
    void (*label_beat)(hl_monitor *monitor, const hl_beat *next);
    void (*add_to_af)(hl_monitor *monitor, const struct hl_event_sink *sink);
    void (*close_af)(hl_monitor *monitor, const struct hl_event_sink *sink);
    void (*advance_vf)(hl_monitor *monitor, uint32_t horizon, const struct hl_event_sink *sink);
    void (*close_vf)(hl_monitor *monitor, const struct hl_event_sink *sink);
    void (*advance_windows)(hl_monitor *monitor, uint32_t start, const struct hl_event_sink *sink);
} hl_optional_stages;

// Described in heartlock.h.
struct hl_monitor {
    hl_settings settings;
    hl_monitor_models models;
    const hl_model *vf_model; // null until hl_monitor_enable_vf()
    hl_windows *windows;      // valid after hl_monitor_enable_windows()
    bool reports_svt;         // false until hl_monitor_enable_svt()
    hl_optional_stages stages;
    hl_observer observer;
    hl_danger danger;
    hl_hrv hrv; // over all recordings since hl_monitor_init()
    hl_recording recording;
};

// The parts of hl_monitor_init(), which are private like the rest of this file.
hl_status hl_monitor_start(hl_monitor *monitor, const hl_settings *settings,
                           hl_monitor_models models);
void hl_monitor_link_classifier(hl_monitor *monitor);
void hl_monitor_link_af(hl_monitor *monitor);

// hl_monitor_init() is inline, so that the caller's compiler can drop the call for a null model.
__attribute__((always_inline)) static inline hl_status
hl_monitor_init_inline(hl_monitor *monitor, const hl_settings *settings,
                       const hl_monitor_models *models) {
    const bool has_beats = models->beats != NULL, has_af = models->af != NULL;
    const hl_status status = hl_monitor_start(monitor, settings, *models);
    if (status == HL_OK && has_beats) {
        hl_monitor_link_classifier(monitor);
    }
    if (status == HL_OK && has_af) {
        hl_monitor_link_af(monitor);
    }
    return status;
}
#define hl_monitor_init(...) hl_monitor_init_inline(__VA_ARGS__)

// ---- Authentication ---------------------------------------------------------------------------

#define HL_AUTH_POOL 12       // beats that can await selection
#define HL_WATCH_REFERENCES 3 // feature vectors that a watch adapts to the wearer

// The most inputs per beat, and the most output features, of an authentication model. A build that
// knows its models may lower these, for every file alike, to save RAM. A model that needs more then
// fails to load.
#ifndef HL_INPUTS_MAX
#define HL_INPUTS_MAX 320
#endif
#ifndef HL_FEATURES_MAX
#define HL_FEATURES_MAX 400
#endif

// The cosine distances among the pooled beats' inputs.
typedef struct {
    int16_t between[HL_AUTH_POOL][HL_AUTH_POOL]; // Q14
    hl_scale inverse_norms[HL_AUTH_POOL];        // of each beat's inputs
} hl_pool_distances;

// Beats that await selection, oldest first. See auth/beat_selection.h.
typedef struct {
    union {
        hl_beat_shape shapes[HL_AUTH_POOL]; // for the selections that remove outliers
        hl_pool_distances distances;        // for HL_SELECTION_AGREEMENT
    };
    HL_WORD_ALIGNED int16_t inputs[HL_AUTH_POOL][HL_INPUTS_MAX]; // for the network
    uint32_t times[HL_AUTH_POOL];                                // of the R peaks
    uint8_t count;                                               // entries filled
    uint8_t measured;                                            // entries that `distances` covers
} hl_beat_pool;

// How a verification reads the beats after the usual way has not matched. See
// auth/second_reading.h.
typedef struct {
    bool has_begun;   // the usual reading has been rejected
    bool is_inverted; // the signal is negated
    int8_t polarity;  // if not 0, R is the peak that points this way, wherever in doubt
    hl_verdict first; // the usual reading's verdict
} hl_second_reading;

// Described in heartlock.h.
struct hl_auth {
    const hl_model *model;
    hl_observer observer;
    hl_beat_pool pool;
    int32_t sums[HL_FEATURES_MAX]; // of the network's outputs, over the valid beats
    HL_WORD_ALIGNED int16_t
        last_inputs[HL_INPUTS_MAX]; // of one beat, from the network's latest run
    hl_second_reading second_reading;
    int8_t other_polarity; // of the latest beat's other peak, if that could be R; otherwise 0
    uint32_t group_time;   // of the first beat in the network's latest run
    uint32_t next_second;  // for HL_FORM_SECONDS: the start of the next piece
    bool has_second;       // `next_second` is valid
    uint8_t valid, wanted; // beats in `sums`, and beats to collect
};

// Described in heartlock.h.
struct hl_watch {
    hl_auth *auth;                     // collects each group of beats
    int16_t enrolled[HL_FEATURES_MAX]; // the user's template
    // Moving averages of matching groups: the primary morphology, then secondary ones.
    int16_t references[HL_WATCH_REFERENCES][HL_FEATURES_MAX];
    int16_t unmatched[HL_FEATURES_MAX]; // the last group's features, if they matched nothing
    bool has_unmatched;                 // `unmatched` is valid
    uint8_t spare_reference;            // the index of the least recently used secondary reference
    uint32_t deadline;                  // the time at which the wearer is lost without a new match
    bool lost;                          // the deadline has passed
};

#endif
