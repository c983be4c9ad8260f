#include "rhythm/af.h"

#include "nn/model_format.h"
#include "nn/network.h"
#include "rhythm/af_features.h"
#include "rhythm/episode.h"
#include "util/fixed_point.h"

#define AF_WINDOW_MIN 12                 // the fewest beats in a final, partial window
#define AF_WINDOW_STEP 8                 // beats between runs of the network
#define AF_GAP_MAX (10 * HL_SAMPLE_RATE) // samples without a trusted beat that end an episode

// Each window adds its logit's margin over the threshold to the evidence, as in a CUSUM test. An
// episode is confirmed when the evidence reaches its maximum, and ends when it returns to 0.
#define AF_MARGIN_LIMIT (3 * HL_Q8_ONE)
#define AF_EVIDENCE_MAX (6 * HL_Q8_ONE)

// An interval is irregular if it differs from the one before by over 1/16. In AF most are. A window
// in which fewer than this share are is not AF, and needs no network.
#define INTERVAL_PER_CHANGE 16
#define IRREGULAR_PERCENT_MIN 15

_Static_assert(HL_AF_BEATS == HL_WORD_BITS, "`irregular` has a bit for each beat");

static uint32_t time_at_age(const hl_af *af, int32_t age) {
    return hl_af_beat_at(af, (size_t)(af->count - 1 - age))->time;
}

static uint32_t newest_time(const hl_af *af) {
    return time_at_age(af, 0);
}

static bool is_irregular_at_age(const hl_af *af, int32_t age) {
    return af->irregular >> age & 1;
}

static bool is_regular(const hl_af *af) {
    int32_t irregular = 0;
    for (uint32_t bits = af->irregular; bits != 0; bits &= bits - 1) {
        irregular++;
    }
    return 100 * irregular < IRREGULAR_PERCENT_MIN * (af->count - 1);
}

// Walks through the window from the beat of age `from`, and returns the age at which irregular
// intervals lead regular ones by most. That is where the rhythm most likely changes.
static int32_t find_change_point(const hl_af *af, int32_t from, int32_t step) {
    int32_t lead = 0, best_lead = INT32_MIN, best_age = from;
    for (int32_t age = from; age >= 0 && age < af->count - 1; age += step) {
        lead += is_irregular_at_age(af, age) ? 1 : -1;
        if (lead > best_lead) {
            best_lead = lead;
            best_age = age;
        }
    }
    return best_age;
}

// Extends the episode over the part of a positive window that is AF, or to its end if `is_last`.
static void extend_af_episode(const hl_af *af, hl_episode *episode, bool is_last) {
    // The first window has no negative one before it, so there the onset is its start.
    const int32_t oldest = af->count - 1;
    const int32_t start_age = af->windows == 0 ? oldest : find_change_point(af, 0, 1) + 1;
    const int32_t end_age = is_last ? 0 : find_change_point(af, oldest - 1, -1);
    hl_episode_extend(episode, time_at_age(af, start_age), time_at_age(af, end_age));
    for (size_t i = 0; i < af->count; i++) {
        const hl_af_beat *beat = hl_af_beat_at(af, i);
        hl_episode_add_interval(episode, beat->time, beat->interval);
    }
}

// A tachycardia above 150 bpm hides its P waves, and the network has seen few that are not AF. But
// AF never keeps three quarters of its intervals within the tolerance of the one before.
static bool is_rapid_and_regular(const int16_t *features) {
    return features[HL_AF_MEDIAN_RR] < -HL_Q8_ONE && features[HL_AF_LAG1_CHANGE_Q3] < 0;
}

// The window's logit minus the threshold, Q8.
static int32_t margin_of_window(hl_monitor *monitor) {
    const hl_af *af = &monitor->recording.af;
    const hl_model *model = monitor->models.af;
    if (is_regular(af)) {
        return -AF_MARGIN_LIMIT;
    }
    hl_af_features(af, model->arena);
    const bool is_svt = is_rapid_and_regular(model->arena);
    const int32_t logit = *hl_network_infer(model, &monitor->observer, newest_time(af));
    return is_svt ? -AF_MARGIN_LIMIT : hl_limited(logit - model->threshold, AF_MARGIN_LIMIT);
}

static void classify_window(hl_monitor *monitor, const hl_event_sink *sink) {
    hl_af *af = &monitor->recording.af;
    hl_episode *episode = &monitor->recording.episodes[HL_EPISODE_AF];
    const int32_t margin = margin_of_window(monitor);
    if (margin > 0) {
        extend_af_episode(af, episode, false);
    }
    af->evidence = (int16_t)hl_clamp(af->evidence + margin, 0, AF_EVIDENCE_MAX);
    af->windows = hl_saturating_increment(af->windows, UINT8_MAX);
    af->margin_sum = hl_saturate16(af->margin_sum + margin);
    af->new_beats = 0;
    if (af->evidence == 0) {
        hl_episode_close(episode, sink);
    } else if (af->evidence == AF_EVIDENCE_MAX) {
        hl_episode_confirm(episode, sink);
    }
}

void hl_af_add(hl_monitor *monitor, const hl_event_sink *sink) {
    hl_af *af = &monitor->recording.af;
    const hl_beat *beat = &monitor->recording.beat;
    if (!beat->trusted || beat->in_tachyarrhythmia) {
        return;
    }
    const bool follows = af->count > 0 && newest_time(af) == beat->time - beat->interval;
    const int32_t last =
        af->count > 0 ? hl_af_beat_at(af, af->count - 1U)->interval : beat->interval;
    const bool is_irregular = INTERVAL_PER_CHANGE * hl_abs(beat->interval - last) > beat->interval;
    af->irregular = af->irregular << 1 | is_irregular;
    hl_af_beat *entry = &af->beats[af->next];
    *entry = (hl_af_beat){.time = beat->time,
                          .interval = hl_saturate16(beat->interval),
                          .template_correlation = beat->template_correlation,
                          .noise_logit = beat->noise_logit,
                          .label = beat->label,
                          .follows = follows};
    hl_af_extract_atrial(beat, entry->atrial);
    af->next = (uint8_t)((af->next + 1) % HL_AF_BEATS);
    af->count = hl_saturating_increment(af->count, HL_AF_BEATS);
    if (++af->new_beats >= AF_WINDOW_STEP && af->count == HL_AF_BEATS) {
        classify_window(monitor, sink);
    }
}

bool hl_af_has_lapsed(const hl_af *af, uint32_t now) {
    return af->count > 0 && hl_elapsed(newest_time(af), now) > AF_GAP_MAX;
}

void hl_af_close(hl_monitor *monitor, const hl_event_sink *sink) {
    hl_af *af = &monitor->recording.af;
    hl_episode *episode = &monitor->recording.episodes[HL_EPISODE_AF];
    if (af->count >= AF_WINDOW_MIN && af->new_beats > 0) {
        classify_window(monitor, sink);
    }
    // If the signal ends before the evidence can reach its maximum, decide by the sum of all
    // margins.
    if (af->evidence > 0 && af->margin_sum > 0) {
        extend_af_episode(af, episode, true);
        hl_episode_confirm(episode, sink);
    }
    hl_episode_close(episode, sink);
    af->evidence = 0;
    af->count = af->new_beats = af->windows = 0;
    af->margin_sum = 0;
    af->irregular = 0;
}
