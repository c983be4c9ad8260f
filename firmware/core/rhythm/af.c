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
#define AF_MARGIN_LIMIT (2 * HL_Q8_ONE)
#define AF_EVIDENCE_MAX (10 * HL_Q8_ONE)

static uint32_t newest_time(const hl_af *af) {
    return hl_af_beat_at(af, af->count - 1U)->time;
}

static void extend_af_episode(const hl_af *af, hl_episode *episode) {
    // A window turns positive once about half of it is AF, so the onset is its middle. The first
    // window has no negative one before it, so there the onset is its start.
    const uint32_t start = hl_af_beat_at(af, af->windows == 0 ? 0 : af->count / 2U)->time;
    hl_episode_extend(episode, start, newest_time(af));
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

static void classify_window(hl_monitor *monitor, const hl_event_sink *sink) {
    hl_af *af = &monitor->recording.af;
    hl_episode *episode = &monitor->recording.episodes[HL_EPISODE_AF];
    const hl_model *model = monitor->models.af;
    int16_t *arena = model->arena;
    hl_af_features(af, arena);
    const bool is_svt = is_rapid_and_regular(arena);
    const int32_t logit = *hl_network_infer(model, &monitor->observer, newest_time(af));
    const int32_t margin =
        is_svt ? -AF_MARGIN_LIMIT : hl_limited(logit - model->threshold, AF_MARGIN_LIMIT);

    if (margin > 0) {
        extend_af_episode(af, episode);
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
    if (monitor->models.af == NULL || !beat->trusted || beat->in_tachyarrhythmia) {
        return;
    }
    const bool follows = af->count > 0 && newest_time(af) == beat->time - beat->interval;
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

void hl_af_advance(hl_monitor *monitor, uint32_t now, const hl_event_sink *sink) {
    hl_af *af = &monitor->recording.af;
    if (af->count > 0 && hl_elapsed(newest_time(af), now) > AF_GAP_MAX) {
        hl_af_close(monitor, sink);
    }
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
        extend_af_episode(af, episode);
        hl_episode_confirm(episode, sink);
    }
    hl_episode_close(episode, sink);
    af->evidence = 0;
    af->count = af->new_beats = af->windows = 0;
    af->margin_sum = 0;
}
