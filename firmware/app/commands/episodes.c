#include "commands/episodes.h"

#include <string.h>

#include "commands/signal_reply.h"
#include "link/event_records.h"
#include "util/fixed_point.h"

// A host of revision 0 is told of VF as a ventricular run.
static void add_dropped(hl_reply *reply, const hl_episode_store *store, hl_stored_kind kind) {
    hl_msg_dropped dropped = {hl_kind_on_wire(kind), hl_episode_store_dropped(store, kind)};
    if (!hl_reply_has_kind(reply, dropped.kind) ||
        (reply->revision == 0 && kind == HL_EPISODE_VF)) {
        return;
    }
    if (reply->revision == 0 && kind == HL_EPISODE_VENTRICULAR_RUN) {
        dropped.count += hl_episode_store_dropped(store, HL_EPISODE_VF);
    }
    hl_reply_add(reply, HL_TAG_DROPPED, &dropped, sizeof dropped);
}

hl_app_status hl_send_counts(hl_device *device, const hl_request *request) {
    hl_episode_store *episode_store = &device->store.episode_store;
    // Save first, so that counts reported to the host survive a power cut.
    if (hl_episode_store_save_counts(episode_store) == HL_STATUS_BUSY) {
        return HL_STATUS_BUSY;
    }
    const hl_msg_counts counts = {.stored = episode_store->counts.stored,
                                  .damaged = hl_episode_store_count_damaged(episode_store)};
    hl_reply_add(request->reply, HL_TAG_COUNTS, &counts, sizeof counts);
    for (hl_stored_kind kind = 0; kind < HL_KINDS; kind++) {
        add_dropped(request->reply, episode_store, kind);
    }
    return HL_STATUS_OK;
}

hl_app_status hl_send_episode(hl_device *device, const hl_request *request) {
    hl_msg_find_episode wanted;
    memcpy(&wanted, request->payload, sizeof wanted);
    hl_stored_episode stored;
    hl_msg_stored_episode *episode = &stored.metadata.episode;
    uint32_t number = wanted.number;
    while (hl_elapsed(number, wanted.number) >= 0 &&
           hl_episode_store_find(&device->store.episode_store, number, &stored)) {
        if (hl_reply_has_kind(request->reply, episode->kind)) {
            episode->kind = hl_reply_episode_kind(request->reply, episode->kind);
            hl_reply_add(request->reply, HL_TAG_STORED_EPISODE, episode, sizeof *episode);
            break;
        }
        number = episode->number - 1;
    }
    return HL_STATUS_OK;
}

hl_app_status hl_send_strip(hl_device *device, const hl_request *request) {
    hl_msg_read_strip wanted;
    memcpy(&wanted, request->payload, sizeof wanted);
    hl_stored_episode stored;
    if (!hl_episode_store_find(&device->store.episode_store, wanted.number, &stored) ||
        stored.metadata.episode.number != wanted.number) {
        return HL_STATUS_NO_SUCH_EPISODE;
    }
    const hl_chunk *chunk = hl_episode_store_chunk_at(&stored, wanted.time);
    if (chunk == NULL) {
        return HL_STATUS_MALFORMED;
    }
    const uint32_t origin = stored.metadata.strip_start;
    const uint32_t from = origin + wanted.time;
    const uint32_t sent = hl_reply_add_signal(request->reply, chunk, from, origin);
    for (size_t i = 0; i < chunk->beat_count; i++) {
        const uint32_t time = chunk->time + chunk->beat_offsets[i];
        const hl_msg_beat beat = {.time = time - origin, .label = chunk->beat_labels[i]};
        if (time - from < sent) {
            hl_reply_add(request->reply, HL_TAG_BEAT, &beat, sizeof beat);
        }
    }
    return HL_STATUS_OK;
}
