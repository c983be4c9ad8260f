#include "storage/diary_totals.h"

#include "storage/severity.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

static hl_msg_worst_episode as_worst(const hl_msg_diary_session *session,
                                     const hl_msg_logged_episode *episode, hl_measure measure) {
    const uint64_t reference = session->uptime_ms / HL_MILLISECONDS_PER_SAMPLE;
    const uint64_t ticks = reference + (uint64_t)hl_elapsed((uint32_t)reference, episode->ticks);
    return (hl_msg_worst_episode){.session = session->number,
                                  .reset_clock_ms = session->reset_clock_ms,
                                  .uptime_ms = ticks * HL_MILLISECONDS_PER_SAMPLE,
                                  .length = episode->length,
                                  .heart_rate = episode->heart_rate,
                                  .kind = episode->kind,
                                  .ending = episode->ending,
                                  .measure = measure};
}

bool hl_diary_totals_are_empty(const hl_diary_totals *totals) {
    for (size_t kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        if (totals->kinds[kind].count != 0) {
            return false;
        }
    }
    return true;
}

void hl_diary_totals_add(hl_diary_totals *totals, const hl_msg_diary_session *session,
                         const hl_msg_logged_episode *episode) {
    const uint8_t kind = episode->kind;
    if (kind >= HL_EPISODE_KINDS) {
        return;
    }
    hl_msg_kind_total *total = &totals->kinds[kind];
    if (total->count == 0 || episode->length > totals->worst[kind].length) {
        totals->worst[kind] = as_worst(session, episode, HL_MEASURE_LENGTH);
    }
    hl_msg_worst_episode *by_rate =
        &totals->worst[kind == HL_EPISODE_BRADYCARDIA ? HL_SLOWEST_BRADYCARDIA
                                                      : HL_FASTEST_TACHYCARDIA];
    if (hl_rate_is_worse(kind, episode->heart_rate, by_rate->heart_rate)) {
        *by_rate = as_worst(session, episode, HL_MEASURE_HEART_RATE);
    }
    total->kind = kind;
    total->count++;
    total->length += episode->length;
}

void hl_diary_totals_date(hl_diary_totals *totals, const hl_msg_diary_session *session) {
    for (size_t i = 0; i < HL_WORST_EPISODES; i++) {
        if (totals->worst[i].session == session->number) {
            totals->worst[i].reset_clock_ms = session->reset_clock_ms;
        }
    }
}
