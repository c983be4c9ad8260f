// Mounts the episode logs, and writes to them.
#include <string.h>

#include "storage/episode_store.h"
#include "storage/episode_store_format.h"
#include "util/fixed_point.h"

// A rhythm log of more segments than this keeps two spare, and so survives a worn page.
#define FEW_SEGMENTS 4

// Format 1 counted six kinds of episode, and then shape anomalies.
#define FORMAT_1_KINDS 7

_Static_assert(HL_KINDS == FORMAT_1_KINDS + 3, "a new kind needs a case in place_in_counts()");

// The counts keep format 1's places, and later kinds follow them.
static size_t place_in_counts(hl_stored_kind kind) {
    switch (kind) {
    case HL_KIND_ANOMALY:
        return FORMAT_1_KINDS - 1;
    case HL_EPISODE_VF:
        return FORMAT_1_KINDS;
    case HL_KIND_BUTTON:
        return FORMAT_1_KINDS + 1;
    case HL_EPISODE_SVT:
        return FORMAT_1_KINDS + 2;
    default:
        return kind;
    }
}

static hl_episode_log *log_for(hl_episode_store *store, hl_stored_kind kind) {
    return &store->logs[kind == HL_KIND_ANOMALY ? HL_ANOMALY_LOG : HL_RHYTHM_LOG];
}

// The bytes in a record of this type, which is now `size` long, as format 1 wrote it.
static size_t shortest_size(uint16_t type, size_t size) {
    switch (type) {
    case HL_RECORD_METADATA:
        return offsetof(hl_episode_metadata, episode.heart_rate);
    case HL_RECORD_LENGTH:
        return offsetof(hl_episode_length, heart_rate);
    case HL_RECORD_COUNTS:
        return offsetof(hl_episode_counts, dropped[FORMAT_1_KINDS]);
    default:
        return size;
    }
}

bool hl_record_read(const hl_record *record, uint16_t type, void *fields, size_t size) {
    if (record->type != type || record->size < shortest_size(type, size) ||
        !hl_record_is_intact(record)) {
        return false;
    }
    memset(fields, 0, size);
    memcpy(fields, record->data, record->size < size ? record->size : size);
    return true;
}

// Keeps the later of two numbers that wrap. 0 stands for none.
static void keep_later(uint32_t *latest, uint32_t number) {
    if (*latest == 0 || (number != 0 && hl_elapsed(*latest, number) > 0)) {
        *latest = number;
    }
}

static void read_counts(hl_episode_store *store, const hl_episode_counts *counts) {
    keep_later(&store->counts.stored, counts->stored);
    for (size_t kind = 0; kind < HL_KINDS; kind++) {
        if (counts->dropped[kind] > store->counts.dropped[kind]) {
            store->counts.dropped[kind] = counts->dropped[kind];
        }
    }
}

static bool is_rhythm_log(const hl_episode_store *store, const hl_episode_log *episode_log) {
    return episode_log == &store->logs[HL_RHYTHM_LOG];
}

static void mount_log(hl_episode_store *store, hl_episode_log *episode_log, const hl_flash *flash,
                      const hl_log_policy *policy) {
    hl_log_mount(&episode_log->log, flash, policy);
    episode_log->counts_segment = episode_log->log.sequence - 1;
    for (hl_record record = {0}; hl_log_next(&episode_log->log, &record);) {
        hl_episode_metadata metadata;
        hl_episode_counts counts;
        if (record.type == HL_RECORD_CHUNK) {
            keep_later(&episode_log->latest_strip, record.key - record.key % HL_STRIP_STEP);
        } else if (hl_record_read(&record, HL_RECORD_METADATA, &metadata, sizeof metadata)) {
            keep_later(&store->counts.stored, metadata.episode.number);
            store->flags |= metadata.flags;
            if (is_rhythm_log(store, episode_log)) {
                hl_episode_store_offer(store, record.key, &metadata);
            }
        } else if (hl_record_read(&record, HL_RECORD_COUNTS, &counts, sizeof counts)) {
            read_counts(store, &counts);
            episode_log->counts_segment = hl_log_sequence_of(&episode_log->log, &record);
            if (is_rhythm_log(store, episode_log)) {
                store->saved_counts = counts;
            }
        }
    }
}

void hl_episode_store_mount(hl_episode_store *store, const hl_flash *rhythms,
                            const hl_flash *anomalies) {
    memset(store, 0, sizeof *store);
    const hl_log_policy keep_by_severity = {.is_live = hl_episode_store_keeps,
                                            .context = store,
                                            .spares = rhythms->segment_count > FEW_SEGMENTS ? 2 : 1,
                                            .may_overwrite = true};
    const hl_log_policy overwrite_oldest = {.may_overwrite = true};
    mount_log(store, &store->logs[HL_RHYTHM_LOG], rhythms, &keep_by_severity);
    mount_log(store, &store->logs[HL_ANOMALY_LOG], anomalies, &overwrite_oldest);
}

static hl_app_status append_counts(hl_episode_store *store, hl_episode_log *episode_log) {
    const hl_app_status status =
        hl_log_append(&episode_log->log, HL_RECORD_COUNTS, 0, &store->counts, sizeof store->counts);
    if (status == HL_STATUS_OK) {
        episode_log->counts_segment = episode_log->log.sequence;
        episode_log->has_unsaved_counts = false;
    }
    if (status == HL_STATUS_OK && is_rhythm_log(store, episode_log)) {
        store->saved_counts = store->counts;
    }
    return status;
}

// Makes room for a record of `size` bytes. Every segment gets a copy of the counts, so that reusing
// the oldest segment never loses them.
static hl_app_status reserve(hl_episode_store *store, hl_episode_log *episode_log, size_t size) {
    const uint32_t room =
        hl_record_footprint(size) + hl_record_footprint(sizeof(hl_episode_counts));
    const uint32_t sequence = episode_log->log.sequence;
    const hl_app_status status = hl_log_reserve(&episode_log->log, room);
    if (episode_log->log.sequence != sequence && is_rhythm_log(store, episode_log)) {
        hl_episode_store_review_kept(store);
    }
    const bool has_counts = episode_log->counts_segment == episode_log->log.sequence;
    return status == HL_STATUS_OK && !has_counts ? append_counts(store, episode_log) : status;
}

static hl_app_status put(hl_episode_store *store, hl_episode_log *episode_log, uint16_t type,
                         uint32_t key, const void *data, size_t size) {
    const hl_app_status status = reserve(store, episode_log, size);
    return status == HL_STATUS_OK ? hl_log_append(&episode_log->log, type, key, data, size)
                                  : status;
}

static uint32_t next_number(uint32_t number, uint32_t step) {
    return number + step == 0 ? step : number + step;
}

uint32_t hl_episode_store_new_strip(hl_episode_store *store, hl_stored_kind kind) {
    hl_episode_log *episode_log = log_for(store, kind);
    episode_log->latest_strip = next_number(episode_log->latest_strip, HL_STRIP_STEP);
    return episode_log->latest_strip;
}

hl_app_status hl_episode_store_add_chunk(hl_episode_store *store, hl_stored_kind kind,
                                         uint32_t strip, uint8_t index, const hl_chunk *chunk) {
    return put(store, log_for(store, kind), HL_RECORD_CHUNK, strip + index, chunk,
               HL_CHUNK_PREFIX_SIZE + chunk->size);
}

hl_app_status hl_episode_store_add_metadata(hl_episode_store *store, hl_stored_kind kind,
                                            uint32_t strip, hl_episode_metadata *metadata) {
    metadata->episode.number = next_number(store->counts.stored, 1);
    metadata->episode.kind = hl_kind_on_wire(kind);
    const hl_app_status status =
        put(store, log_for(store, kind), HL_RECORD_METADATA, strip, metadata, sizeof *metadata);
    if (status == HL_STATUS_OK) {
        store->counts.stored = metadata->episode.number;
        store->flags |= metadata->flags;
    }
    if (status == HL_STATUS_OK && kind != HL_KIND_ANOMALY) {
        hl_episode_store_offer(store, strip, metadata);
    }
    return status;
}

hl_app_status hl_episode_store_add_length(hl_episode_store *store, uint32_t number,
                                          const hl_episode_length *length) {
    const hl_app_status status =
        put(store, &store->logs[HL_RHYTHM_LOG], HL_RECORD_LENGTH, number, length, sizeof *length);
    if (status == HL_STATUS_OK) {
        hl_episode_store_rerank(store, number, length);
    }
    return status;
}

hl_app_status hl_episode_store_interrupt(hl_episode_store *store,
                                         const hl_msg_logged_episode *episode) {
    const hl_episode_length length = {episode->length, episode->heart_rate, HL_ENDING_INTERRUPTED};
    for (size_t i = 0; i < store->kept.count; i++) {
        const hl_kept_strip *strip = &store->kept.strips[i];
        hl_stored_episode stored;
        if (strip->is_open && strip->kind == episode->kind &&
            hl_episode_store_find(store, strip->number, &stored) &&
            hl_ticks_of(stored.metadata.episode.uptime_ms) == episode->ticks) {
            return hl_episode_store_add_length(store, strip->number, &length);
        }
    }
    return HL_STATUS_OK;
}

hl_app_status hl_episode_store_add_progress(hl_episode_store *store, const hl_progress *progress) {
    return put(store, &store->logs[HL_ANOMALY_LOG], HL_RECORD_PROGRESS, 0, progress,
               sizeof *progress);
}

hl_app_status hl_episode_store_add_backdate(hl_episode_store *store, uint32_t after,
                                            uint64_t reset_clock_ms) {
    const hl_backdate backdate = {after, store->counts.stored, reset_clock_ms};
    hl_app_status status = HL_STATUS_OK;
    for (size_t i = 0; i < HL_EPISODE_LOGS && status == HL_STATUS_OK; i++) {
        status = reserve(store, &store->logs[i], sizeof backdate);
    }
    for (size_t i = 0; i < HL_EPISODE_LOGS && status == HL_STATUS_OK; i++) {
        status =
            hl_log_append(&store->logs[i].log, HL_RECORD_BACKDATE, 0, &backdate, sizeof backdate);
    }
    return status;
}

void hl_episode_store_count_dropped(hl_episode_store *store, hl_stored_kind kind) {
    uint32_t *dropped = &store->counts.dropped[place_in_counts(kind)];
    *dropped += *dropped < UINT32_MAX;
    log_for(store, kind)->has_unsaved_counts = true;
}

uint32_t hl_episode_store_dropped(const hl_episode_store *store, hl_stored_kind kind) {
    return store->counts.dropped[place_in_counts(kind)];
}

bool hl_episode_store_has_unsaved_counts(const hl_episode_store *store) {
    return store->logs[HL_RHYTHM_LOG].has_unsaved_counts ||
           store->logs[HL_ANOMALY_LOG].has_unsaved_counts;
}

hl_app_status hl_episode_store_save_counts(hl_episode_store *store) {
    for (size_t i = 0; i < HL_EPISODE_LOGS; i++) {
        hl_episode_log *episode_log = &store->logs[i];
        hl_app_status status =
            episode_log->has_unsaved_counts ? reserve(store, episode_log, 0) : HL_STATUS_OK;
        if (status == HL_STATUS_OK && episode_log->has_unsaved_counts) {
            status = append_counts(store, episode_log);
        }
        if (status == HL_STATUS_BUSY) {
            return status;
        }
        episode_log->has_unsaved_counts = false;
    }
    return HL_STATUS_OK;
}
