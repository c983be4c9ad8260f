// Finds stored episodes and their strips.
#include <string.h>

#include "storage/episode_store.h"
#include "storage/episode_store_format.h"
#include "util/fixed_point.h"

// More than any firmware has written in one strip.
#define CHUNKS_MAX 63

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
            if (!hl_record_read(&record, HL_RECORD_METADATA, &metadata, sizeof metadata)) {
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

static void apply_length(hl_stored_episode *stored, const hl_episode_length *length) {
    stored->is_interrupted = length->ending != HL_ENDING_ENDED;
    if (stored->is_interrupted) {
        stored->interrupted = *length;
    } else {
        stored->metadata.episode.length = length->length;
        stored->metadata.episode.heart_rate = length->heart_rate;
    }
}

// Copying forward can put a strip's records in any order.
bool hl_episode_store_complete(hl_stored_episode *stored) {
    hl_msg_stored_episode *episode = &stored->metadata.episode;
    if (stored->metadata.chunks > CHUNKS_MAX) {
        return false;
    }
    uint64_t missing = (UINT64_C(1) << stored->metadata.chunks) - 1; // a bit for each chunk
    stored->bytes = hl_record_footprint(sizeof stored->metadata);
    for (hl_record record = {0}; hl_log_next(&stored->episode_log->log, &record);) {
        const uint32_t index = record.key - stored->strip;
        hl_episode_length length;
        hl_backdate backdate;
        if (index < stored->metadata.chunks && chunk_in(&record) != NULL) {
            missing &= ~((uint64_t)hl_record_is_intact(&record) << index);
            stored->bytes += hl_record_footprint(record.size);
        } else if (record.key == episode->number &&
                   hl_record_read(&record, HL_RECORD_LENGTH, &length, sizeof length)) {
            apply_length(stored, &length);
        } else if (episode->clock_ms == 0 &&
                   hl_record_read(&record, HL_RECORD_BACKDATE, &backdate, sizeof backdate) &&
                   hl_backdate_covers(&backdate, episode->number)) {
            episode->clock_ms = backdate.reset_clock_ms + episode->uptime_ms;
        }
    }
    return missing == 0;
}

bool hl_episode_store_find(const hl_episode_store *store, uint32_t number,
                           hl_stored_episode *stored) {
    uint32_t next = number;
    while (hl_elapsed(next, number) >= 0 && find_metadata(store, next, stored)) {
        if (hl_episode_store_complete(stored)) {
            return true;
        }
        next = stored->metadata.episode.number - 1;
    }
    return false;
}

static bool has_damaged_chunk(const hl_stored_episode *stored) {
    for (hl_record record = {0}; hl_log_next(&stored->episode_log->log, &record);) {
        if (record.type == HL_RECORD_CHUNK &&
            record.key - stored->strip < stored->metadata.chunks && !hl_record_is_intact(&record)) {
            return true;
        }
    }
    return false;
}

// A strip that only lacks chunks has lost them to an erase, and is not damaged.
uint32_t hl_episode_store_count_damaged(const hl_episode_store *store) {
    uint32_t count = 0;
    for (size_t i = 0; i < HL_EPISODE_LOGS; i++) {
        for (hl_record record = {0}; hl_log_next(&store->logs[i].log, &record);) {
            hl_stored_episode stored = {.episode_log = &store->logs[i], .strip = record.key};
            if (hl_record_read(&record, HL_RECORD_METADATA, &stored.metadata,
                               sizeof stored.metadata)) {
                count += has_damaged_chunk(&stored) && !hl_episode_store_complete(&stored);
            } else {
                count += record.type == HL_RECORD_METADATA && !hl_record_is_intact(&record);
            }
        }
    }
    return count;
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

void hl_episode_store_read_progress(const hl_episode_store *store,
                                    hl_progress progress[HL_EPISODE_KINDS]) {
    memset(progress, 0, HL_EPISODE_KINDS * sizeof *progress);
    for (hl_record record = {0}; hl_log_next(&store->logs[HL_ANOMALY_LOG].log, &record);) {
        hl_progress read;
        if (hl_record_read(&record, HL_RECORD_PROGRESS, &read, sizeof read) &&
            read.episode.kind < HL_EPISODE_KINDS) {
            progress[read.episode.kind] = read;
        }
    }
}
