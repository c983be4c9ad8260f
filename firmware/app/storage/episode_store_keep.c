// Tells the rhythm log which records to copy forward: those of the kept strips.
#include <string.h>

#include "storage/episode_store.h"
#include "storage/episode_store_format.h"
#include "util/fixed_point.h"

static uint32_t strip_key(const hl_record *record) {
    return record->key - record->key % HL_STRIP_STEP;
}

static bool is_being_written(const hl_episode_store *store, uint32_t key) {
    for (size_t i = 0; i < HL_OPEN_STRIPS_MAX; i++) {
        if (store->open_strips[i] == key) {
            return true;
        }
    }
    return false;
}

static bool belongs_to(const hl_record *record, const hl_kept_strip *strip) {
    hl_backdate backdate;
    switch (record->type) {
    case HL_RECORD_CHUNK:
    case HL_RECORD_METADATA:
        return strip_key(record) == strip->key;
    case HL_RECORD_LENGTH:
        return record->key == strip->number;
    default:
        return hl_record_read(record, HL_RECORD_BACKDATE, &backdate, sizeof backdate) &&
               hl_backdate_covers(&backdate, strip->number);
    }
}

bool hl_episode_store_keeps(const void *context, const hl_record *record) {
    const hl_episode_store *store = context;
    if (record->type == HL_RECORD_COUNTS) {
        // A segment that is filled by copies gets no counts of its own.
        return record->size == sizeof store->saved_counts &&
               memcmp(record->data, &store->saved_counts, record->size) == 0;
    }
    for (size_t i = 0; i < store->kept.count; i++) {
        if (belongs_to(record, &store->kept.strips[i])) {
            return true;
        }
    }
    return record->type == HL_RECORD_CHUNK && is_being_written(store, strip_key(record));
}

static uint32_t capacity_of(const hl_episode_store *store) {
    return hl_log_capacity(&store->logs[HL_RHYTHM_LOG].log);
}

void hl_episode_store_offer(hl_episode_store *store, uint32_t key,
                            const hl_episode_metadata *metadata) {
    hl_stored_episode stored = {
        .metadata = *metadata, .episode_log = &store->logs[HL_RHYTHM_LOG], .strip = key};
    if (!hl_episode_store_complete(&stored)) {
        return;
    }
    const hl_msg_stored_episode *episode = &stored.metadata.episode;
    hl_kept_strip strip = {.key = key,
                           .number = episode->number,
                           .length = episode->length,
                           .heart_rate = episode->heart_rate,
                           .bytes = (uint16_t)hl_min((int32_t)stored.bytes, UINT16_MAX),
                           .kind = episode->kind,
                           .chunks = metadata->chunks};
    if (stored.is_interrupted) {
        strip.length = stored.interrupted.length;
        strip.heart_rate = stored.interrupted.heart_rate;
    } else if (episode->length == HL_LENGTH_UNKNOWN) {
        strip.length = episode->strip_length - (uint32_t)episode->lead_in;
        strip.is_open = true;
    }
    hl_kept_strips_add(&store->kept, &strip, capacity_of(store));
}

void hl_episode_store_rerank(hl_episode_store *store, uint32_t number,
                             const hl_episode_length *length) {
    for (size_t i = 0; i < store->kept.count; i++) {
        hl_kept_strip *strip = &store->kept.strips[i];
        if (strip->number == number) {
            strip->length = length->length;
            strip->heart_rate = length->heart_rate;
            strip->is_open = false;
        }
    }
    hl_kept_strips_rank(&store->kept, capacity_of(store));
}

void hl_episode_store_review_kept(hl_episode_store *store) {
    hl_kept_strips *kept = &store->kept;
    uint8_t found[HL_KEPT_STRIPS_MAX] = {0};
    uint32_t open_bytes = 0;
    for (hl_record record = {0}; hl_log_next(&store->logs[HL_RHYTHM_LOG].log, &record);) {
        if (record.type == HL_RECORD_CHUNK && is_being_written(store, strip_key(&record))) {
            open_bytes += hl_record_footprint(record.size);
        }
        const bool is_part = record.type == HL_RECORD_CHUNK || record.type == HL_RECORD_METADATA;
        for (size_t i = 0; is_part && i < kept->count; i++) {
            found[i] = (uint8_t)(found[i] + (strip_key(&record) == kept->strips[i].key));
        }
    }
    for (size_t i = 0; i < kept->count; i++) {
        if (found[i] <= kept->strips[i].chunks) {
            kept->strips[i].chunks = 0;
        }
    }
    hl_kept_strips_rank(kept, capacity_of(store));
    hl_kept_strips_make_room(kept, capacity_of(store), open_bytes);
}

uint32_t hl_episode_store_free_share(const hl_episode_store *store) {
    const hl_flash *flash = store->logs[HL_RHYTHM_LOG].log.flash;
    const int32_t free_bytes = hl_max((int32_t)(capacity_of(store) - store->kept.bytes), 0);
    return (uint32_t)free_bytes * HL_WHOLE_SHARE / (flash->segment_count * flash->segment_size);
}
