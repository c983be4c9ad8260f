// A checksummed append log in flash segments; docs/formats.md gives the bytes.
//
// To make room, the records still wanted are copied from the oldest segment into a spare one, whose
// header is written last. That one write both opens the new segment and retires the oldest, so a
// power cut at any instant leaves every record whole or absent. A segment that fails an erase or a
// write is not used again.
//
// Calls return a protocol status. HL_STATUS_BUSY means that they erased one page or copied one
// record, so that the caller is never held up for longer than that, and are to be made again.
#ifndef HL_LOG_H
#define HL_LOG_H

#include "port.h"

#define HL_LOG_SEGMENTS_MAX 16

// A record in flash, and also a place in the log. All zeros is the place before the first.
typedef struct {
    uint16_t type;
    uint16_t size;
    uint32_t key;
    const uint8_t *data; // word-aligned
    uint32_t segment;    // counted from the oldest
    uint32_t next;       // offset in that segment
} hl_record;

// All zeros is a log that keeps no spare and copies nothing: its oldest segment is simply reused.
typedef struct {
    bool (*is_live)(const void *context, const hl_record *record);
    const void *context;
    uint8_t spares; // segments to keep free; a second one outlives a worn page
} hl_log_policy;

typedef enum {
    HL_ROTATION_NONE,
    HL_ROTATION_ADVANCE,
    HL_ROTATION_RESTART,
} hl_rotation_kind;

// The opening of a new segment.
typedef struct {
    hl_rotation_kind kind;
    uint8_t target;
    uint8_t retiring; // how many of the oldest segments
    uint32_t erased;  // bytes of the target
    uint32_t end;
    hl_record copied;
} hl_log_rotation;

typedef struct {
    const hl_flash *flash;
    hl_log_policy policy;
    bool is_newer;  // written by later firmware, and left alone
    bool is_unused; // it has never held a record

    uint8_t order[HL_LOG_SEGMENTS_MAX]; // the segments in use, oldest first
    uint8_t in_use;
    uint8_t newest;
    uint16_t worn;     // a bit for each segment
    uint32_t sequence; // of the newest; it wraps
    uint32_t end;      // where its next record goes

    hl_log_rotation rotation;
    uint8_t rotations_without_room;
    uint32_t wiped; // how far hl_log_wipe_spares() has come
} hl_log;

// Only reads. Flash that holds no log mounts with no segment in use.
void hl_log_mount(hl_log *log, const hl_flash *flash, const hl_log_policy *policy);

// Moves to the next record, oldest first. A torn one is visited too: see hl_record_is_intact().
bool hl_log_next(const hl_log *log, hl_record *record);

bool hl_record_is_intact(const hl_record *record);

// The flash that a record with this much data takes.
uint32_t hl_record_footprint(size_t size);

// Makes room to append `footprint` bytes.
hl_app_status hl_log_reserve(hl_log *log, uint32_t footprint);

// After HL_STATUS_BUSY, begin again with hl_log_reserve().
hl_app_status hl_log_append(hl_log *log, uint16_t type, uint32_t key, const void *data,
                            size_t size);

// Replaces everything, at one instant, by one record. It also gives worn segments another try.
hl_app_status hl_log_restart(hl_log *log, uint16_t type, const void *data, size_t size);

// Moves on until the segment with this sequence number, and all before it, are spare.
hl_app_status hl_log_retire_through(hl_log *log, uint32_t sequence);

// Destroys what the spare segments still hold.
hl_app_status hl_log_wipe_spares(hl_log *log);

#endif
