// Writes the diary's items to flash, one at a time.
#include <string.h>

#include "recording/diary.h"
#include "recording/recorder_limits.h"
#include "util/fixed_point.h"

hl_session_entry hl_diary_session(const hl_diary *diary) {
    // The flags exist to keep the lock. Without one, a bench build may read a wearable's diary.
    const hl_store_flags flags = hl_store_current_flags(diary->store);
    hl_session_entry entry = {diary->session, flags & HL_STORE_PROTECTED ? flags : 0};
    entry.session.reset_clock_ms = diary->recorder->reset_clock_ms;
    entry.session.uptime_ms = diary->trend.start_ms;
    return entry;
}

bool hl_diary_close_bin(const hl_diary *diary, hl_trend *trend, uint32_t limit,
                        hl_msg_trend_bin *bin) {
    const uint32_t end = hl_trend_bin_end(trend, limit);
    return hl_trend_close_bin(trend, end, hl_recorder_uptime_at(diary->recorder, end), bin);
}

static bool bin_is_due(const hl_diary *diary) {
    return hl_elapsed(diary->trend.start, diary->reviewed_time) >= HL_BIN_LENGTH + HL_BIN_DELAY;
}

// Progress is saved at the onset, then each time the length has doubled, and at least once a bin.
// The credit bounds the wear from a stream of short episodes, but never holds up a kind's longest.
static bool progress_is_due(const hl_diary *diary, const hl_ongoing *ongoing) {
    const uint32_t length = ongoing->episode.length;
    if (!ongoing->is_under_way || length <= ongoing->saved_length) {
        return false;
    }
    const uint32_t growth = length - ongoing->saved_length;
    const bool is_longest = length > diary->store->diary.totals.worst[ongoing->episode.kind].length;
    return diary->is_saving || ((growth >= ongoing->saved_length || growth >= HL_BIN_LENGTH) &&
                                (ongoing->credit >= HL_PROGRESS_COST || is_longest));
}

// The kind whose progress is to be saved next, or HL_EPISODE_KINDS.
static size_t next_progress(const hl_diary *diary) {
    size_t kind = 0;
    while (kind < HL_EPISODE_KINDS && !progress_is_due(diary, &diary->ongoing[kind])) {
        kind++;
    }
    return kind;
}

// The log whose session entry is to be updated next, or HL_DIARY_LOGS.
static size_t next_update(const hl_diary *diary, const hl_session_entry *session) {
    size_t part = diary->has_failed ? HL_DIARY_LOGS : 0;
    while (part < HL_DIARY_LOGS &&
           !hl_diary_store_is_outdated(&diary->store->diary, (hl_diary_part)part, session)) {
        part++;
    }
    return part;
}

void hl_diary_plan(hl_diary *diary) {
    const hl_session_entry session = hl_diary_session(diary);
    diary->has_work = diary->ended_count > 0 || diary->press_count > 0 || diary->is_saving ||
                      bin_is_due(diary) || next_progress(diary) < HL_EPISODE_KINDS ||
                      next_update(diary, &session) < HL_DIARY_LOGS;
}

static void write_episode(hl_diary *diary, const hl_session_entry *session) {
    if (hl_store_log_episode(diary->store, session, diary->ended) != HL_STATUS_BUSY) {
        memmove(diary->ended, &diary->ended[1], --diary->ended_count * sizeof *diary->ended);
    }
}

static void write_progress(hl_diary *diary, const hl_session_entry *session, hl_ongoing *ongoing) {
    if (hl_store_save_progress(diary->store, session, &ongoing->episode) != HL_STATUS_BUSY) {
        ongoing->saved_length = ongoing->episode.length;
        ongoing->credit = hl_max(ongoing->credit - HL_PROGRESS_COST, 0);
    }
}

static void write_press(hl_diary *diary, const hl_session_entry *session) {
    if (hl_store_add_press(diary->store, session, diary->presses) != HL_STATUS_BUSY) {
        memmove(diary->presses, &diary->presses[1], --diary->press_count * sizeof *diary->presses);
    }
}

// The bin is closed in a copy, so that it stays open for as long as the flash is busy.
static void write_bin(hl_diary *diary, const hl_session_entry *session) {
    const uint32_t limit = bin_is_due(diary) ? diary->reviewed_time : diary->save_until;
    hl_trend trend = diary->trend;
    hl_msg_trend_bin bin;
    if (!hl_diary_close_bin(diary, &trend, limit, &bin)) {
        diary->is_saving = false;
    } else if (hl_store_add_bin(diary->store, session, &bin) != HL_STATUS_BUSY) {
        diary->trend = trend;
    }
}

static void update_session(hl_diary *diary, const hl_session_entry *session, hl_diary_part part) {
    const hl_app_status status = hl_diary_store_add_session(&diary->store->diary, part, session);
    diary->has_failed = status != HL_STATUS_OK && status != HL_STATUS_BUSY;
}

// Ended episodes come before progress, which records how many of its kind are in the log.
void hl_diary_work(hl_diary *diary) {
    const hl_session_entry session = hl_diary_session(diary);
    const size_t kind = next_progress(diary);
    const size_t part = next_update(diary, &session);
    if (diary->ended_count > 0) {
        write_episode(diary, &session);
    } else if (kind < HL_EPISODE_KINDS) {
        write_progress(diary, &session, &diary->ongoing[kind]);
    } else if (diary->press_count > 0) {
        write_press(diary, &session);
    } else if (part < HL_DIARY_LOGS) {
        update_session(diary, &session, (hl_diary_part)part);
    } else if (bin_is_due(diary) || diary->is_saving) {
        write_bin(diary, &session);
    }
    hl_diary_plan(diary);
}
