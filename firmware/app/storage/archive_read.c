// Finds stored episodes and their strips.
#include "storage/archive_format.h"
#include "util/fixed_point.h"

// Null unless the record is a sound chunk.
static const hl_chunk *chunk_in(const hl_record *record) {
    const hl_chunk *chunk = (const hl_chunk *)(const void *)record->data;
    const bool is_valid = record->type == HL_RECORD_CHUNK && record->size >= HL_CHUNK_PREFIX_SIZE &&
                          chunk->size <= HL_CHUNK_SIZE &&
                          record->size >= HL_CHUNK_PREFIX_SIZE + chunk->size &&
                          chunk->beat_count <= HL_CHUNK_BEATS_MAX;
    return is_valid ? chunk : NULL;
}

static bool find_head(const hl_archive *archive, uint32_t number, hl_stored *stored) {
    int32_t least_age = INT32_MAX;
    for (size_t i = 0; i < HL_SHELVES; i++) {
        const hl_shelf *shelf = &archive->shelves[i];
        for (hl_record record = {0}; hl_log_next(&shelf->log, &record);) {
            hl_head head;
            if (!hl_record_read(&record, HL_RECORD_HEAD, &head, sizeof head)) {
                continue;
            }
            const int32_t age = hl_elapsed(head.episode.number, number);
            if (age >= 0 && age < least_age) {
                least_age = age;
                *stored = (hl_stored){.head = head, .shelf = shelf, .strip = record.key};
            }
        }
    }
    return least_age < INT32_MAX;
}

// Adds what was learnt after the head was written. False if any of the strip is gone.
static bool complete(hl_stored *stored) {
    hl_msg_stored_episode *episode = &stored->head.episode;
    uint32_t chunks = 0;
    for (hl_record record = {0}; hl_log_next(&stored->shelf->log, &record);) {
        uint32_t length;
        hl_dating dating;
        if (record.key == stored->strip + chunks && chunks < stored->head.chunks &&
            chunk_in(&record) != NULL) {
            chunks += hl_record_is_whole(&record);
        } else if (record.key == episode->number &&
                   hl_record_read(&record, HL_RECORD_LENGTH, &length, sizeof length)) {
            episode->length = length;
        } else if (episode->clock_ms == 0 &&
                   hl_record_read(&record, HL_RECORD_DATING, &dating, sizeof dating) &&
                   episode->number - dating.after - 1 < dating.last - dating.after) {
            episode->clock_ms = dating.reset_clock_ms + episode->uptime_ms;
        }
    }
    return chunks == stored->head.chunks;
}

bool hl_archive_find(const hl_archive *archive, uint32_t number, hl_stored *stored) {
    uint32_t next = number;
    while (hl_elapsed(next, number) >= 0 && find_head(archive, next, stored)) {
        if (complete(stored)) {
            return true;
        }
        next = stored->head.episode.number - 1;
    }
    return false;
}

const hl_chunk *hl_archive_chunk_at(const hl_stored *stored, uint32_t place) {
    const uint32_t time = stored->head.strip_start + place;
    for (hl_record record = {0}; hl_log_next(&stored->shelf->log, &record);) {
        const hl_chunk *chunk = chunk_in(&record);
        if (chunk != NULL && record.key - stored->strip < stored->head.chunks &&
            time - chunk->time < chunk->length && hl_record_is_whole(&record)) {
            return chunk;
        }
    }
    return NULL;
}
