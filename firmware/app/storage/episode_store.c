// Mounts the episode logs, and writes to them.
#include <string.h>

#include "storage/episode_store.h"
#include "storage/episode_store_format.h"
#include "util/fixed_point.h"

// An erase restarts a log, and then wipes it.
#define ERASE_STAGES_PER_LOG 2

uint8_t hl_kind_on_wire(hl_stored_kind kind) {
    return kind == HL_KIND_ANOMALY ? HL_SHAPE_ANOMALY_KIND : kind;
}

static hl_episode_log *log_for(hl_episode_store *store, hl_stored_kind kind) {
    return &store->logs[kind == HL_KIND_ANOMALY ? HL_ANOMALY_LOG : HL_RHYTHM_LOG];
}

bool hl_record_read(const hl_record *record, uint16_t type, void *fields, size_t size) {
    if (record->type != type || record->size < size || !hl_record_is_intact(record)) {
        return false;
    }
    memcpy(fields, record->data, size);
    return true;
}

bool hl_metadata_read(const hl_record *record, hl_episode_metadata *metadata) {
    const size_t shortest = offsetof(hl_episode_metadata, episode.heart_rate);
    metadata->episode.heart_rate = 0;
    return hl_record_read(record, HL_RECORD_METADATA, metadata,
                          record->size < sizeof *metadata ? shortest : sizeof *metadata);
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

static void mount_log(hl_episode_store *store, hl_episode_log *episode_log, const hl_flash *flash) {
    const hl_log_policy overwrite_oldest = {0};
    hl_log_mount(&episode_log->log, flash, &overwrite_oldest);
    episode_log->counts_segment = episode_log->log.sequence - 1;
    for (hl_record record = {0}; hl_log_next(&episode_log->log, &record);) {
        hl_episode_metadata metadata;
        hl_episode_counts counts;
        if (record.type == HL_RECORD_CHUNK) {
            keep_later(&episode_log->latest_strip, record.key - record.key % HL_STRIP_STEP);
        } else if (hl_metadata_read(&record, &metadata)) {
            keep_later(&store->counts.stored, metadata.episode.number);
            store->flags |= metadata.flags;
        } else if (hl_record_read(&record, HL_RECORD_COUNTS, &counts, sizeof counts)) {
            read_counts(store, &counts);
            episode_log->counts_segment =
                episode_log->log.sequence - (record.segment + 1 < episode_log->log.in_use);
        }
    }
}

void hl_episode_store_mount(hl_episode_store *store, const hl_flash *rhythms,
                            const hl_flash *anomalies) {
    memset(store, 0, sizeof *store);
    mount_log(store, &store->logs[HL_RHYTHM_LOG], rhythms);
    mount_log(store, &store->logs[HL_ANOMALY_LOG], anomalies);
}

bool hl_episode_store_is_newer(const hl_episode_store *store) {
    return store->logs[HL_RHYTHM_LOG].log.is_newer || store->logs[HL_ANOMALY_LOG].log.is_newer;
}

static hl_app_status append_counts(const hl_episode_store *store, hl_episode_log *episode_log) {
    const hl_app_status status =
        hl_log_append(&episode_log->log, HL_RECORD_COUNTS, 0, &store->counts, sizeof store->counts);
    if (status == HL_STATUS_OK) {
        episode_log->counts_segment = episode_log->log.sequence;
        episode_log->has_unsaved_counts = false;
    }
    return status;
}

// Makes room for a record of `size` bytes. Every segment gets a copy of the counts, so that reusing
// the oldest segment never loses them.
static hl_app_status reserve(const hl_episode_store *store, hl_episode_log *episode_log,
                             size_t size) {
    const uint32_t room =
        hl_record_footprint(size) + hl_record_footprint(sizeof(hl_episode_counts));
    const hl_app_status status = hl_log_reserve(&episode_log->log, room);
    const bool has_counts = episode_log->counts_segment == episode_log->log.sequence;
    return status == HL_STATUS_OK && !has_counts ? append_counts(store, episode_log) : status;
}

static hl_app_status put(hl_episode_store *store, hl_stored_kind kind, uint16_t type, uint32_t key,
                         const void *data, size_t size) {
    hl_episode_log *episode_log = log_for(store, kind);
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
    return put(store, kind, HL_RECORD_CHUNK, strip + index, chunk,
               HL_CHUNK_PREFIX_SIZE + chunk->size);
}

hl_app_status hl_episode_store_add_metadata(hl_episode_store *store, hl_stored_kind kind,
                                            uint32_t strip, hl_episode_metadata *metadata) {
    metadata->episode.number = next_number(store->counts.stored, 1);
    metadata->episode.kind = hl_kind_on_wire(kind);
    const hl_app_status status =
        put(store, kind, HL_RECORD_METADATA, strip, metadata, sizeof *metadata);
    if (status == HL_STATUS_OK) {
        store->counts.stored = metadata->episode.number;
        store->flags |= metadata->flags;
    }
    return status;
}

hl_app_status hl_episode_store_add_length(hl_episode_store *store, hl_stored_kind kind,
                                          uint32_t number, uint32_t length) {
    return put(store, kind, HL_RECORD_LENGTH, number, &length, sizeof length);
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
    store->counts.dropped[kind] += store->counts.dropped[kind] < UINT32_MAX;
    log_for(store, kind)->has_unsaved_counts = true;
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

// Each log is first restarted, which hides its records even if a worn page fails to erase, and then
// wiped.
hl_app_status hl_episode_store_erase(hl_episode_store *store) {
    const hl_episode_counts nothing = {0};
    for (; store->erase_stage < ERASE_STAGES_PER_LOG * HL_EPISODE_LOGS; store->erase_stage++) {
        hl_log *log = &store->logs[store->erase_stage / ERASE_STAGES_PER_LOG].log;
        if (log->is_unused) {
            continue;
        }
        const hl_app_status status =
            store->erase_stage % ERASE_STAGES_PER_LOG == 0
                ? hl_log_restart(log, HL_RECORD_COUNTS, &nothing, sizeof nothing)
                : hl_log_wipe_spares(log);
        if (status != HL_STATUS_OK) {
            return status;
        }
    }
    hl_episode_store_mount(store, store->logs[HL_RHYTHM_LOG].log.flash,
                           store->logs[HL_ANOMALY_LOG].log.flash);
    return HL_STATUS_OK;
}
