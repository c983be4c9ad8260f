#include "storage/diary_store.h"

#include <string.h>

#include "util/intervals.h"

// A session entry is rewritten if its clock is out by more than this. Hosts set the clock often.
#define CLOCK_TOLERANCE_MS 2000U

// It is also rewritten at this age, so that the ticks of later entries stay within 2^31 of it.
#define SESSION_ENTRY_AGE_MAX_MS ((1ULL << 30) * HL_MILLISECONDS_PER_SAMPLE)

static void mount_log(hl_diary_store *store, hl_diary_part part, const hl_flash *flash) {
    const hl_log_policy policy = {.may_overwrite = true, .entry_size = hl_diary_entry_size};
    hl_diary_log *diary_log = &store->logs[part];
    hl_log *log = &diary_log->log;
    hl_log_mount(log, flash, &policy);
    diary_log->session_segment = store->totals_segment = log->sequence - 1;
    for (hl_record entry = {0}; hl_log_next(log, &entry);) {
        hl_msg_logged_episode episode;
        if (entry.type == HL_ENTRY_SESSION) {
            memcpy(&diary_log->latest, entry.data, sizeof diary_log->latest);
            diary_log->session_segment = hl_log_sequence_of(log, &entry);
            store->flags |= diary_log->latest.flags;
            hl_diary_totals_date(&store->totals, &diary_log->latest.session);
        } else if (entry.type == HL_ENTRY_TOTALS) {
            memcpy(&store->totals, entry.data, sizeof store->totals);
            store->totals_segment = hl_log_sequence_of(log, &entry);
        } else if (hl_episode_unpack(&entry, &episode)) {
            hl_diary_totals_add(&store->totals, &diary_log->latest.session, &episode);
        }
    }
}

void hl_diary_store_mount(hl_diary_store *store, const hl_flash *trend, const hl_flash *episodes) {
    memset(store, 0, sizeof *store);
    mount_log(store, HL_DIARY_PART_TREND, trend);
    mount_log(store, HL_DIARY_PART_EPISODES, episodes);
}

uint32_t hl_diary_store_next_session(const hl_diary_store *store) {
    const uint32_t in_trend = store->logs[HL_DIARY_PART_TREND].latest.session.number;
    const uint32_t in_episodes = store->logs[HL_DIARY_PART_EPISODES].latest.session.number;
    const uint32_t latest = in_trend > in_episodes ? in_trend : in_episodes;
    return latest + (latest < UINT32_MAX);
}

static uint64_t distance(uint64_t first, uint64_t second) {
    return first > second ? first - second : second - first;
}

bool hl_diary_store_is_outdated(const hl_diary_store *store, hl_diary_part part,
                                const hl_session_entry *session) {
    const hl_session_entry *latest = &store->logs[part].latest;
    const uint64_t clock_error =
        distance(latest->session.reset_clock_ms, session->session.reset_clock_ms);
    return latest->session.number == session->session.number &&
           (latest->flags != session->flags || clock_error > CLOCK_TOLERANCE_MS);
}

static bool lacks_session(const hl_diary_store *store, hl_diary_part part,
                          const hl_session_entry *session) {
    const hl_diary_log *diary_log = &store->logs[part];
    const hl_msg_diary_session *latest = &diary_log->latest.session;
    return diary_log->session_segment != diary_log->log.sequence ||
           latest->number != session->session.number ||
           distance(latest->uptime_ms, session->session.uptime_ms) > SESSION_ENTRY_AGE_MAX_MS ||
           hl_diary_store_is_outdated(store, part, session);
}

// It also makes room for one more entry, which can be no larger than a session entry.
hl_app_status hl_diary_store_add_session(hl_diary_store *store, hl_diary_part part,
                                         const hl_session_entry *session) {
    hl_diary_log *diary_log = &store->logs[part];
    hl_log *log = &diary_log->log;
    const bool lacks_totals =
        part == HL_DIARY_PART_EPISODES && store->totals_segment != log->sequence;
    const uint32_t room = 2 * hl_entry_footprint(sizeof *session) +
                          (lacks_totals ? hl_entry_footprint(sizeof store->totals) : 0);
    hl_app_status status = hl_log_reserve(log, room);
    if (status == HL_STATUS_OK && lacks_totals) {
        if (!hl_diary_totals_are_empty(&store->totals)) {
            status = hl_log_append_entry(log, HL_ENTRY_TOTALS, &store->totals);
        }
        store->totals_segment = status == HL_STATUS_OK ? log->sequence : store->totals_segment;
    }
    if (status != HL_STATUS_OK || !lacks_session(store, part, session)) {
        return status;
    }
    status = hl_log_append_entry(log, HL_ENTRY_SESSION, session);
    if (status != HL_STATUS_BUSY) {
        diary_log->latest = *session;
        diary_log->session_segment = log->sequence;
        store->flags |= session->flags;
        hl_diary_totals_date(&store->totals, &session->session);
    }
    return status;
}

static hl_app_status add_entry(hl_diary_store *store, hl_diary_part part,
                               const hl_session_entry *session, uint8_t type, const void *data) {
    const hl_app_status status = hl_diary_store_add_session(store, part, session);
    return status == HL_STATUS_OK ? hl_log_append_entry(&store->logs[part].log, type, data)
                                  : status;
}

hl_app_status hl_diary_store_add_bin(hl_diary_store *store, const hl_session_entry *session,
                                     const hl_msg_trend_bin *bin) {
    uint8_t packed[HL_PACKED_BIN_SIZE];
    hl_bin_pack(bin, packed);
    return add_entry(store, HL_DIARY_PART_TREND, session, HL_ENTRY_BIN, packed);
}

hl_app_status hl_diary_store_add_press(hl_diary_store *store, const hl_session_entry *session,
                                       const hl_msg_press *press) {
    return add_entry(store, HL_DIARY_PART_TREND, session, HL_ENTRY_PRESS, press);
}

hl_app_status hl_diary_store_add_episode(hl_diary_store *store, const hl_session_entry *session,
                                         const hl_msg_logged_episode *episode) {
    uint8_t data[sizeof *episode];
    const uint8_t type = hl_episode_pack(episode, data);
    const hl_app_status status = add_entry(store, HL_DIARY_PART_EPISODES, session, type, data);
    if (status != HL_STATUS_BUSY) {
        hl_diary_totals_add(&store->totals, &session->session, episode);
    }
    return status;
}
