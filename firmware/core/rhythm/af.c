#include "rhythm/af.h"

#include "nn/model_format.h"
#include "nn/network.h"
#include "util/fixed_point.h"

#define BEATS_MIN 12
#define JUDGE_EVERY 8
#define WAIT_MAX (10 * HL_SAMPLE_RATE)

// Each verdict adds its margin over the threshold to the evidence, which stays within these
// limits. A stretch is an episode once the evidence reaches the top, and ends when it is spent.
#define MARGIN_LIMIT (2 * HL_Q8_ONE)
#define EVIDENCE_MAX (10 * HL_Q8_ONE)

static void finish(hl_af *af, const hl_event_sink *to) {
    if (af->confirmed) {
        hl_emit_episode(to, HL_EPISODE_AF, af->start, af->end);
    }
    af->confirmed = false;
    af->evidence = 0;
}

static uint32_t newest_time(const hl_af *af) {
    return hl_af_beat_at(af, af->count - 1U)->time;
}

static void judge(hl_monitor *monitor, const hl_event_sink *to) {
    hl_af *af = &monitor->recording.af;
    const hl_model *model = monitor->models.af;
    int16_t *arena = model->arena;
    hl_af_features(af, arena);
    const int32_t logit = *hl_network_infer(model, &monitor->observer, newest_time(af));
    const int32_t margin = hl_clamp(logit - model->threshold, -MARGIN_LIMIT, MARGIN_LIMIT);

    if (af->evidence == 0) {
        // A window turns once about half of it is AF. The first one has nothing before it.
        af->start = hl_af_beat_at(af, af->verdicts == 0 ? 0 : af->count / 2U)->time;
    }
    if (margin > 0) {
        af->end = newest_time(af);
    }
    af->evidence = (int16_t)hl_clamp(af->evidence + margin, 0, EVIDENCE_MAX);
    af->confirmed |= af->evidence == EVIDENCE_MAX;
    af->verdicts = hl_saturating_increment(af->verdicts, UINT8_MAX);
    af->margins = hl_saturate16(af->margins + margin);
    af->unjudged = 0;
    if (af->evidence == 0) {
        finish(af, to);
    }
}

void hl_af_add(hl_monitor *monitor, const hl_event_sink *to) {
    hl_af *af = &monitor->recording.af;
    const hl_beat *beat = &monitor->recording.beat;
    if (monitor->models.af == NULL || !beat->trusted) {
        return;
    }
    const bool follows = af->count > 0 && newest_time(af) == beat->time - beat->interval;
    hl_af_beat *entry = &af->beats[af->next];
    *entry = (hl_af_beat){.time = beat->time,
                          .interval = hl_saturate16(beat->interval),
                          .likeness = beat->likeness,
                          .doubt = beat->doubt,
                          .label = beat->label,
                          .follows = follows};
    hl_af_cut_atrial(beat, entry->atrial);
    af->next = (uint8_t)((af->next + 1) % HL_AF_BEATS);
    af->count = hl_saturating_increment(af->count, HL_AF_BEATS);
    if (++af->unjudged >= JUDGE_EVERY && af->count == HL_AF_BEATS) {
        judge(monitor, to);
    }
}

void hl_af_wait(hl_monitor *monitor, uint32_t now, const hl_event_sink *to) {
    hl_af *af = &monitor->recording.af;
    if (af->count > 0 && hl_elapsed(newest_time(af), now) > WAIT_MAX) {
        hl_af_close(monitor, to);
    }
}

void hl_af_close(hl_monitor *monitor, const hl_event_sink *to) {
    hl_af *af = &monitor->recording.af;
    if (af->count >= BEATS_MIN && af->unjudged > 0) {
        judge(monitor, to);
    }
    // A stretch too short to build up the evidence is decided on the balance of its verdicts.
    if (af->evidence > 0 && af->margins > 0) {
        af->confirmed = true;
        af->end = newest_time(af);
    }
    finish(af, to);
    af->count = af->unjudged = af->verdicts = 0;
    af->margins = 0;
}
