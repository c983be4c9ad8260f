// The whole core as one translation unit, for builds other than ours. Compile either this file or
// the files in the folders, never both. See docs/embedding.md.
//
// It follows that macros and static names must be unique across the core. The folders are listed by
// layer: each one includes only from those above it.

#include "util/crc32.c"
#include "util/fixed_point.c"
#include "util/sort.c"
#include "util/tables.c"
#include "util/vectors.c"

#include "dsp/filter_bank.c"
#include "dsp/filter_taps.c"
#include "dsp/fir.c"
#include "dsp/resample.c"
#include "dsp/sample_ring.c"

#include "nn/block_sparse.c"
#include "nn/conv_pool.c"
#include "nn/dense16.c"
#include "nn/int8_layers.c"
#include "nn/layer_checks.c"
#include "nn/model.c"
#include "nn/network.c"

#include "morphology/beat_shape.c"
#include "morphology/delineation.c"
#include "morphology/model_inputs.c"
#include "morphology/outliers.c"
#include "morphology/r_peak.c"
#include "morphology/rate_normalised_beat.c"
#include "morphology/reference_qrs.c"

#include "detect/detector.c"
#include "detect/detector_features.c"
#include "detect/qrs_candidates.c"
#include "detect/qrs_template.c"
#include "detect/signal_faults.c"

#include "classify/atrial_run.c"
#include "classify/beat_clusters.c"
#include "classify/beat_features.c"
#include "classify/classifier.c"
#include "classify/paced_rhythm.c"
#include "classify/qrs_features.c"
#include "classify/rr_features.c"
#include "classify/usual_beat.c"

#include "rhythm/af.c"
#include "rhythm/af_features.c"
#include "rhythm/ectopy_episodes.c"
#include "rhythm/episode.c"
#include "rhythm/hrv.c"
#include "rhythm/ongoing.c"
#include "rhythm/pause.c"
#include "rhythm/rate_episodes.c"
#include "rhythm/rhythm_alarm.c"
#include "rhythm/shape_alarm.c"
#include "rhythm/silence_filter.c"
#include "rhythm/svt.c"
#include "rhythm/vf.c"
#include "rhythm/vf_features.c"
#include "rhythm/vf_verdict.c"
#include "rhythm/vf_window.c"

#include "auth/auth.c"
#include "auth/beat_selection.c"
#include "auth/continuous.c"
#include "auth/decision.c"
#include "auth/second_reading.c"

#include "monitor/beat_events.c"
#include "monitor/monitor.c"
