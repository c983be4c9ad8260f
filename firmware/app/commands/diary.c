#include "commands/diary.h"

#include <string.h>

#include "scheduler.h"

// Bytes of reply for the largest record that an entry gives, and for the position after it.
#define ROOM_FOR_ENTRY (HL_RECORD_SIZE(hl_msg_trend_bin) + HL_RECORD_SIZE(hl_msg_diary_position))

// Bytes of reply for all that is in RAM, which is more for the episode log than for the trend.
#define ROOM_FOR_RAM                                                                               \
    (HL_RECORD_SIZE(hl_msg_diary_session) +                                                        \
     HL_EPISODE_KINDS *                                                                            \
         (HL_RECORD_SIZE(hl_msg_logged_episode) + HL_RECORD_SIZE(hl_msg_kind_total)) +             \
     HL_WORST_EPISODES * HL_RECORD_SIZE(hl_msg_worst_episode))

_Static_assert(sizeof(hl_msg_diary_session) <= sizeof(hl_msg_trend_bin), "see ROOM_FOR_ENTRY");
_Static_assert(ROOM_FOR_RAM < HL_PAYLOAD_MAX, "an empty reply must hold all that is in RAM");

static void add_entry(hl_reply *reply, const hl_record *entry) {
    hl_msg_logged_episode episode;
    if (entry->type == HL_ENTRY_SESSION) {
        hl_reply_add(reply, HL_TAG_DIARY_SESSION, entry->data, sizeof(hl_msg_diary_session));
    } else if (entry->type == HL_ENTRY_PRESS) {
        hl_reply_add(reply, HL_TAG_PRESS, entry->data, sizeof(hl_msg_press));
    } else if (entry->type == HL_ENTRY_BIN) {
        hl_msg_trend_bin bin;
        hl_bin_unpack(entry->data, &bin);
        hl_reply_add(reply, HL_TAG_TREND_BIN, &bin, sizeof bin);
    } else if (hl_episode_unpack(entry, &episode)) {
        hl_reply_add(reply, HL_TAG_LOGGED_EPISODE, &episode, sizeof episode);
    }
}

static void add_open_bins(hl_reply *reply, const hl_diary *diary) {
    hl_trend trend = diary->trend;
    hl_msg_trend_bin bin;
    while (hl_diary_close_bin(diary, &trend, diary->recorder->ecg_buffer->now, &bin)) {
        hl_reply_add(reply, HL_TAG_TREND_BIN, &bin, sizeof bin);
    }
}

// Reports the episodes under way, and counts them in `totals`.
static void add_ongoing(hl_reply *reply, const hl_diary *diary, const hl_msg_diary_session *session,
                        hl_diary_totals *totals) {
    for (size_t kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        const hl_ongoing *ongoing = &diary->ongoing[kind];
        if (ongoing->is_under_way) {
            hl_reply_add(reply, HL_TAG_LOGGED_EPISODE, &ongoing->episode, sizeof ongoing->episode);
            hl_diary_totals_add(totals, session, &ongoing->episode);
        }
    }
}

static void add_totals(hl_reply *reply, const hl_diary_totals *totals) {
    for (size_t kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        if (totals->kinds[kind].count > 0) {
            hl_reply_add(reply, HL_TAG_KIND_TOTAL, &totals->kinds[kind], sizeof *totals->kinds);
        }
    }
    for (size_t i = 0; i < HL_WORST_EPISODES; i++) {
        const bool is_in_use =
            i < HL_EPISODE_KINDS ? totals->kinds[i].count > 0 : totals->worst[i].heart_rate > 0;
        if (is_in_use) {
            hl_reply_add(reply, HL_TAG_WORST_EPISODE, &totals->worst[i], sizeof *totals->worst);
        }
    }
}

static void add_ram(hl_reply *reply, const hl_device *device, hl_diary_part part) {
    const hl_diary *diary = device->pipeline.diary;
    hl_diary_totals totals = device->store.diary.totals;
    if (diary != NULL) {
        const hl_session_entry entry = hl_diary_session(diary);
        hl_reply_add(reply, HL_TAG_DIARY_SESSION, &entry.session, sizeof entry.session);
        if (part == HL_DIARY_PART_TREND) {
            add_open_bins(reply, diary);
        } else {
            add_ongoing(reply, diary, &entry.session, &totals);
        }
    }
    if (part == HL_DIARY_PART_EPISODES) {
        add_totals(reply, &totals);
    }
}

hl_app_status hl_send_diary(hl_device *device, const hl_request *request) {
    hl_msg_read_diary wanted;
    memcpy(&wanted, request->payload, sizeof wanted);
    if (wanted.part >= HL_DIARY_LOGS || wanted.offset % sizeof(uint32_t) != 0) {
        return HL_STATUS_MALFORMED;
    }
    if (hl_device_has_work(device)) {
        return HL_STATUS_BUSY; // an item on its way to flash would be left out
    }
    hl_reply *reply = request->reply;
    const hl_log *log = &device->store.diary.logs[wanted.part].log;
    hl_record cursor = hl_log_seek(log, wanted.segment, wanted.offset);
    hl_record entry = cursor;
    while (hl_reply_room(reply) >= ROOM_FOR_ENTRY && hl_log_next(log, &entry)) {
        add_entry(reply, &entry);
        cursor = entry;
    }
    if (hl_reply_room(reply) >= ROOM_FOR_RAM) {
        add_ram(reply, device, (hl_diary_part)wanted.part);
    } else {
        const hl_msg_diary_position position = {hl_log_sequence_of(log, &cursor), cursor.next};
        hl_reply_add(reply, HL_TAG_DIARY_POSITION, &position, sizeof position);
    }
    return HL_STATUS_OK;
}

hl_app_status hl_save_diary(hl_device *device, const hl_request *request) {
    (void)request;
    hl_diary *diary = device->pipeline.diary;
    if (diary != NULL) {
        hl_diary_save(diary);
    }
    return HL_STATUS_OK;
}
