// Mounts the shelves, and writes to them.
#include <string.h>

#include "storage/archive_format.h"
#include "util/fixed_point.h"

uint8_t hl_kind_on_wire(uint8_t kind) {
    return kind == HL_KIND_ANOMALY ? HL_SHAPE_ANOMALY_KIND : kind;
}

static hl_shelf *shelf_for(hl_archive *archive, uint8_t kind) {
    return &archive->shelves[kind == HL_KIND_ANOMALY];
}

bool hl_record_read(const hl_record *record, uint16_t type, void *fields, size_t size) {
    if (record->type != type || record->size < size || !hl_record_is_whole(record)) {
        return false;
    }
    memcpy(fields, record->data, size);
    return true;
}

// For numbers that wrap. 0 stands for none so far.
static void keep_later(uint32_t *latest, uint32_t number) {
    if (*latest == 0 || (number != 0 && hl_elapsed(*latest, number) > 0)) {
        *latest = number;
    }
}

static void read_tally(hl_archive *archive, const hl_tally *tally) {
    keep_later(&archive->tally.stored, tally->stored);
    for (size_t kind = 0; kind < HL_KINDS; kind++) {
        if (tally->dropped[kind] > archive->tally.dropped[kind]) {
            archive->tally.dropped[kind] = tally->dropped[kind];
        }
    }
}

static void mount_shelf(hl_archive *archive, hl_shelf *shelf, const hl_flash *flash) {
    const hl_log_policy oldest_goes = {0};
    hl_log_mount(&shelf->log, flash, &oldest_goes);
    shelf->tallied_segment = shelf->log.sequence - 1;
    for (hl_record record = {0}; hl_log_next(&shelf->log, &record);) {
        hl_head head;
        hl_tally tally;
        if (record.type == HL_RECORD_CHUNK) {
            keep_later(&shelf->latest_strip, record.key - record.key % HL_STRIP_STEP);
        } else if (hl_record_read(&record, HL_RECORD_HEAD, &head, sizeof head)) {
            keep_later(&archive->tally.stored, head.episode.number);
            archive->flags |= head.flags;
        } else if (hl_record_read(&record, HL_RECORD_TALLY, &tally, sizeof tally)) {
            read_tally(archive, &tally);
            shelf->tallied_segment = shelf->log.sequence - (record.segment + 1 < shelf->log.in_use);
        }
    }
}

void hl_archive_mount(hl_archive *archive, const hl_flash *rhythms, const hl_flash *anomalies) {
    memset(archive, 0, sizeof *archive);
    mount_shelf(archive, &archive->shelves[0], rhythms);
    mount_shelf(archive, &archive->shelves[1], anomalies);
}

bool hl_archive_is_newer(const hl_archive *archive) {
    return archive->shelves[0].log.is_newer || archive->shelves[1].log.is_newer;
}

static uint8_t append_tally(const hl_archive *archive, hl_shelf *shelf) {
    const uint8_t status =
        hl_log_append(&shelf->log, HL_RECORD_TALLY, 0, &archive->tally, sizeof archive->tally);
    if (status == HL_STATUS_OK) {
        shelf->tallied_segment = shelf->log.sequence;
        shelf->owes_tally = false;
    }
    return status;
}

// Every segment gets a tally, so that the counts never go with the oldest.
static uint8_t reserve(const hl_archive *archive, hl_shelf *shelf, size_t size) {
    const uint32_t room = hl_record_footprint(size) + hl_record_footprint(sizeof(hl_tally));
    const uint8_t status = hl_log_reserve(&shelf->log, room);
    const bool is_tallied = shelf->tallied_segment == shelf->log.sequence;
    return status == HL_STATUS_OK && !is_tallied ? append_tally(archive, shelf) : status;
}

static uint8_t put(hl_archive *archive, uint8_t kind, uint16_t type, uint32_t key, const void *data,
                   size_t size) {
    hl_shelf *shelf = shelf_for(archive, kind);
    const uint8_t status = reserve(archive, shelf, size);
    return status == HL_STATUS_OK ? hl_log_append(&shelf->log, type, key, data, size) : status;
}

static uint32_t next_number(uint32_t number, uint32_t step) {
    return number + step == 0 ? step : number + step;
}

uint32_t hl_archive_new_strip(hl_archive *archive, uint8_t kind) {
    hl_shelf *shelf = shelf_for(archive, kind);
    shelf->latest_strip = next_number(shelf->latest_strip, HL_STRIP_STEP);
    return shelf->latest_strip;
}

uint8_t hl_archive_add_chunk(hl_archive *archive, uint8_t kind, uint32_t strip, uint8_t index,
                             const hl_chunk *chunk) {
    return put(archive, kind, HL_RECORD_CHUNK, strip + index, chunk,
               HL_CHUNK_PREFIX_SIZE + chunk->size);
}

uint8_t hl_archive_add_head(hl_archive *archive, uint8_t kind, uint32_t strip, hl_head *head) {
    head->episode.number = next_number(archive->tally.stored, 1);
    head->episode.kind = hl_kind_on_wire(kind);
    const uint8_t status = put(archive, kind, HL_RECORD_HEAD, strip, head, sizeof *head);
    if (status == HL_STATUS_OK) {
        archive->tally.stored = head->episode.number;
        archive->flags |= head->flags;
    }
    return status;
}

uint8_t hl_archive_add_length(hl_archive *archive, uint8_t kind, uint32_t number, uint32_t length) {
    return put(archive, kind, HL_RECORD_LENGTH, number, &length, sizeof length);
}

uint8_t hl_archive_add_dating(hl_archive *archive, uint32_t after, uint64_t reset_clock_ms) {
    const hl_dating dating = {after, archive->tally.stored, reset_clock_ms};
    uint8_t status = HL_STATUS_OK;
    for (size_t i = 0; i < HL_SHELVES && status == HL_STATUS_OK; i++) {
        status = reserve(archive, &archive->shelves[i], sizeof dating);
    }
    for (size_t i = 0; i < HL_SHELVES && status == HL_STATUS_OK; i++) {
        status =
            hl_log_append(&archive->shelves[i].log, HL_RECORD_DATING, 0, &dating, sizeof dating);
    }
    return status;
}

void hl_archive_count_dropped(hl_archive *archive, uint8_t kind) {
    archive->tally.dropped[kind] += archive->tally.dropped[kind] < UINT32_MAX;
    shelf_for(archive, kind)->owes_tally = true;
}

bool hl_archive_owes_tally(const hl_archive *archive) {
    return archive->shelves[0].owes_tally || archive->shelves[1].owes_tally;
}

uint8_t hl_archive_save_tally(hl_archive *archive) {
    for (size_t i = 0; i < HL_SHELVES; i++) {
        hl_shelf *shelf = &archive->shelves[i];
        uint8_t status = shelf->owes_tally ? reserve(archive, shelf, 0) : HL_STATUS_OK;
        if (status == HL_STATUS_OK && shelf->owes_tally) {
            status = append_tally(archive, shelf);
        }
        if (status == HL_STATUS_BUSY) {
            return status;
        }
        shelf->owes_tally = false;
    }
    return HL_STATUS_OK;
}

// Each shelf is restarted, which hides even what a worn page will not let go of, and then wiped.
uint8_t hl_archive_erase(hl_archive *archive) {
    const hl_tally nothing = {0};
    for (; archive->erase_stage < 2 * HL_SHELVES; archive->erase_stage++) {
        hl_log *log = &archive->shelves[archive->erase_stage / 2].log;
        if (log->is_unused) {
            continue;
        }
        const uint8_t status = archive->erase_stage % 2 == 0
                                   ? hl_log_restart(log, HL_RECORD_TALLY, &nothing, sizeof nothing)
                                   : hl_log_wipe_spares(log);
        if (status != HL_STATUS_OK) {
            return status;
        }
    }
    hl_archive_mount(archive, archive->shelves[0].log.flash, archive->shelves[1].log.flash);
    return HL_STATUS_OK;
}
