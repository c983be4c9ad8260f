// The invariants of the scenario's diary and kept strips, which must hold after any power cut.
//
// The running device changes its state in RAM only after a write, so the copy must have all that
// the device believes to be in flash, and at most the item that was being written besides.
#include <assert.h>
#include <string.h>

#include "scenario.h"

#define MS_PER_SECOND 1000U

static void check_totals(const hl_device *live, const hl_diary_totals *found) {
    const hl_diary *diary = live->pipeline.diary;
    for (uint8_t kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        const hl_msg_kind_total *logged = &live->store.diary.totals.kinds[kind];
        uint32_t saved = 0, unsaved = 0;
        for (size_t i = 0; i < live->store.interrupted_count; i++) {
            saved += live->store.interrupted[i].kind == kind;
        }
        if (diary != NULL) {
            const hl_ongoing *ongoing = &diary->ongoing[kind];
            saved += ongoing->is_under_way && ongoing->saved_length > 0;
            unsaved += ongoing->is_under_way && ongoing->saved_length == 0;
            for (size_t i = 0; i < diary->ended_count; i++) {
                const bool had_progress = diary->ended[i].kind == kind && ongoing->saved_length > 0;
                saved += had_progress;
                unsaved += diary->ended[i].kind == kind && !had_progress;
            }
        }
        assert(found->kinds[kind].count - logged->count - saved <= unsaved);
        assert(found->kinds[kind].length >= logged->length);
        assert(found->worst[kind].length >= live->store.diary.totals.worst[kind].length);
    }
}

// Returns how many presses the trend holds.
static uint32_t check_trend(const hl_device *live, const hl_diary_store *found) {
    hl_session_entry entry = {0};
    uint32_t presses = 0;
    const hl_log *log = &found->logs[HL_DIARY_PART_TREND].log;
    // The oldest segment of a full log may be half erased. The host drops bins that have no
    // session.
    const bool is_full = log->in_use == log->flash->segment_count;
    for (hl_record each = {.segment = is_full}; hl_log_next(log, &each);) {
        const hl_msg_diary_session before = entry.session;
        hl_msg_trend_bin bin;
        if (each.type == HL_ENTRY_SESSION) {
            memcpy(&entry, each.data, sizeof entry);
            assert(entry.session.number > before.number ||
                   (entry.session.number == before.number &&
                    entry.session.uptime_ms == before.uptime_ms));
        } else if (each.type == HL_ENTRY_BIN) {
            hl_bin_unpack(each.data, &bin);
            assert(before.number != 0 && bin.noisy_seconds + bin.unreadable_seconds <= bin.seconds);
            entry.session.uptime_ms += bin.seconds * MS_PER_SECOND;
        }
        presses += each.type == HL_ENTRY_PRESS;
    }
    const uint32_t written = live->store.diary.logs[HL_DIARY_PART_TREND].latest.session.number;
    assert(entry.session.number >= written);
    if (live->pipeline.diary != NULL && written == live->diary.session.number) {
        assert(entry.session.uptime_ms >= live->diary.trend.start_ms);
    }
    return presses;
}

// A worn page may take its segment's strips with it.
static void check_worst_strips(const scenario *run, const hl_episode_store *found) {
    const hl_kept_strips *kept = &run->harness.app.device.store.episode_store.kept;
    for (size_t i = 0; i < kept->count && run->harness.flash.wear == WEAR_NONE; i++) {
        hl_stored_episode stored;
        assert(hl_episode_store_find(found, kept->strips[i].number, &stored));
        assert(stored.metadata.episode.number == kept->strips[i].number);
    }
}

// An entry that follows a torn one must be found again.
static void check_log_takes_more(harness *copy) {
    hl_store *store = &copy->app.device.store;
    const hl_session_entry session = {.session.number = hl_diary_store_next_session(&store->diary)};
    const hl_msg_logged_episode episode = {.length = 1, .kind = HL_EPISODE_AF};
    const uint32_t before = store->diary.totals.kinds[HL_EPISODE_AF].count;
    while (hl_store_log_episode(store, &session, &episode) == HL_STATUS_BUSY) {
    }
    hl_diary_store_mount(&store->diary, &copy->port.trend, &copy->port.episode_log);
    assert(store->diary.totals.kinds[HL_EPISODE_AF].count == before + 1);
}

void scenario_check_diary(const scenario *run, harness *copy, bool is_erased) {
    const hl_device *live = &run->harness.app.device;
    const hl_store *found = &copy->app.device.store;
    if (is_erased) {
        const hl_diary_totals none = {0};
        assert(memcmp(&found->diary.totals, &none, sizeof none) == 0);
        assert(hl_diary_store_next_session(&found->diary) == 1);
    } else {
        check_totals(live, &found->diary.totals);
        const uint32_t presses = check_trend(live, &found->diary);
        assert(presses == run->acknowledged.presses || presses == run->pending.presses);
        check_worst_strips(run, &found->episode_store);
    }
    check_log_takes_more(copy);
}
