// A checksummed append-only log in flash segments; docs/formats.md gives the bytes.
//
// A rotation makes room: it copies the live records from the oldest segments into a spare one,
// whose header is written last. That one write both opens the new segment and retires the old ones,
// so a power cut at any instant leaves every record intact or absent. A segment that fails an erase
// or a write is marked as worn, and is not used again.
//
// HL_STATUS_BUSY means that the call erased one page or copied one record, and must be repeated. No
// call blocks for longer than that.
#ifndef HL_LOG_H
#define HL_LOG_H

#include "storage/log_state.h"

// The format that this firmware writes, and the latest that it reads.
#define HL_LOG_VERSION 2

// The most bytes of data in an entry.
#define HL_ENTRY_SIZE_MAX 394

// Finds the log's segments and its end, without writing. Flash that holds no log mounts with no
// segment in use.
void hl_log_mount(hl_log *log, const hl_flash *flash, const hl_log_policy *policy);

// Advances `record` to the next one, oldest first. False at the end. Records with damaged data are
// visited too, so check hl_record_is_intact(). Damaged entries are skipped.
bool hl_log_next(const hl_log *log, hl_record *record);

// The sequence number of the segment that holds the record.
uint32_t hl_log_sequence_of(const hl_log *log, const hl_record *record);

// The cursor of a record whose segment had this sequence number, and whose `next` was `offset`. If
// that segment is no longer in use, it is the position before the first record.
hl_record hl_log_seek(const hl_log *log, uint32_t sequence, uint32_t offset);

// Bytes in the segments that are neither worn nor kept spare.
uint32_t hl_log_capacity(const hl_log *log);

// True if the record's data matches its CRC.
bool hl_record_is_intact(const hl_record *record);

// The size of the record whose data in flash starts at `data`.
uint16_t hl_record_size_at(const void *data);

// Bytes of flash that a record with `size` bytes of data takes.
uint32_t hl_record_footprint(size_t size);

// Makes room to append `footprint` bytes.
hl_app_status hl_log_reserve(hl_log *log, uint32_t footprint);

// Appends a record, for which room must be reserved. After HL_STATUS_BUSY, begin again with
// hl_log_reserve().
hl_app_status hl_log_append(hl_log *log, uint16_t type, uint32_t key, const void *data,
                            size_t size);

// The same two for a log of entries, whose size is that of their type.
uint32_t hl_entry_footprint(size_t size);
hl_app_status hl_log_append_entry(hl_log *log, uint8_t type, const void *data);

// Opens a new segment, and so brings the log's version up to HL_LOG_VERSION.
hl_app_status hl_log_upgrade(hl_log *log);

// Atomically replaces the whole log by one record, or by none if `data` is null. It also gives worn
// segments another try.
hl_app_status hl_log_restart(hl_log *log, uint16_t type, const void *data, size_t size);

// Rotates until the segment with this sequence number, and all older ones, are retired.
hl_app_status hl_log_retire_through(hl_log *log, uint32_t sequence);

// Erases whatever the segments that are not in use still hold.
hl_app_status hl_log_wipe_spares(hl_log *log);

#endif
