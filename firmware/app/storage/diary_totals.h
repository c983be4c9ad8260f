// Each kind's count, total time and worst episode, which outlast the episode log's entries.
#ifndef HL_DIARY_TOTALS_H
#define HL_DIARY_TOTALS_H

#include "heartlock.h"
#include "link/messages.h"

// Each kind's longest comes first, by kind, and then these two.
enum {
    HL_SLOWEST_BRADYCARDIA = HL_EPISODE_KINDS,
    HL_FASTEST_TACHYCARDIA,
    HL_WORST_EPISODES,
};

// The totals, as they are in flash. All zeros stands for no episodes.
typedef struct {
    hl_msg_kind_total kinds[HL_EPISODE_KINDS];     // by kind
    hl_msg_worst_episode worst[HL_WORST_EPISODES]; // unused if its session is 0
} hl_diary_totals;

// True until an episode has been counted.
bool hl_diary_totals_are_empty(const hl_diary_totals *totals);

// Counts an episode of this session. Ignores a kind that this firmware does not know.
void hl_diary_totals_add(hl_diary_totals *totals, const hl_msg_diary_session *session,
                         const hl_msg_logged_episode *episode);

// Gives the session's clock to those of the worst episodes that belong to it.
void hl_diary_totals_date(hl_diary_totals *totals, const hl_msg_diary_session *session);

#endif
