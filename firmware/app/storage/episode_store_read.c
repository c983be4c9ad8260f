// Finds stored episodes and their strips.
#include "storage/episode_store.h"
#include "storage/episode_store_format.h"
#include "util/fixed_point.h"

// The record as a chunk, or null if it is of another type or its sizes are invalid.
static const hl_chunk *chunk_in(const hl_record *record) {
    const hl_chunk *chunk = (const hl_chunk *)(const void *)record->data;
    const bool is_valid = record->type == HL_RECORD_CHUNK && record->size >= HL_CHUNK_PREFIX_SIZE &&
                          chunk->size <= HL_CHUNK_SIZE &&
                          record->size >= HL_CHUNK_PREFIX_SIZE + chunk->size &&
                          chunk->beat_count <= HL_CHUNK_BEATS_MAX;
    return is_valid ? chunk : NULL;
}

static bool find_metadata(const hl_episode_store *store, uint32_t number,
                          hl_stored_episode *stored) {
    int32_t least_age = INT32_MAX;
    for (size_t i = 0; i < HL_EPISODE_LOGS; i++) {
        const hl_episode_log *episode_log = &store->logs[i];
        for (hl_record record = {0}; hl_log_next(&episode_log->log, &record);) {
            hl_episode_metadata metadata;
            if (!hl_metadata_read(&record, &metadata)) {
                continue;
            }
            const int32_t age = hl_elapsed(metadata.episode.number, number);
            if (age >= 0 && age < least_age) {
                least_age = age;
                *stored = (hl_stored_episode){
                    .metadata = metadata, .episode_log = episode_log, .strip = record.key};
            }
        }
    }
    return least_age < INT32_MAX;
}

// Applies any later length or backdate record to the episode. False if any of its strip is gone.
static bool complete(hl_stored_episode *stored) {
    hl_msg_stored_episode *episode = &stored->metadata.episode;
    uint32_t chunks = 0;
    for (hl_record record = {0}; hl_log_next(&stored->episode_log->log, &record);) {
        uint32_t length;
        hl_backdate backdate;
        if (record.key == stored->strip + chunks && chunks < stored->metadata.chunks &&
            chunk_in(&record) != NULL) {
            chunks += hl_record_is_intact(&record);
        } else if (record.key == episode->number &&
                   hl_record_read(&record, HL_RECORD_LENGTH, &length, sizeof length)) {
            episode->length = length;
        } else if (episode->clock_ms == 0 &&
                   hl_record_read(&record, HL_RECORD_BACKDATE, &backdate, sizeof backdate) &&
                   episode->number - backdate.after - 1 < backdate.last - backdate.after) {
            episode->clock_ms = backdate.reset_clock_ms + episode->uptime_ms;
        }
    }
    return chunks == stored->metadata.chunks;
}

bool hl_episode_store_find(const hl_episode_store *store, uint32_t number,
                           hl_stored_episode *stored) {
    uint32_t next = number;
    while (hl_elapsed(next, number) >= 0 && find_metadata(store, next, stored)) {
        if (complete(stored)) {
            return true;
        }
        next = stored->metadata.episode.number - 1;
    }
    return false;
}

const hl_chunk *hl_episode_store_chunk_at(const hl_stored_episode *stored, uint32_t place) {
    const uint32_t time = stored->metadata.strip_start + place;
    for (hl_record record = {0}; hl_log_next(&stored->episode_log->log, &record);) {
        const hl_chunk *chunk = chunk_in(&record);
        if (chunk != NULL && record.key - stored->strip < stored->metadata.chunks &&
            time - chunk->time < chunk->length && hl_record_is_intact(&record)) {
            return chunk;
        }
    }
    return NULL;
}
