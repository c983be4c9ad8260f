// The types of a log in RAM. log.h has its functions, and log_format.h its layout in flash.
#ifndef HL_LOG_STATE_H
#define HL_LOG_STATE_H

#include "port.h"

// The most segments in a log: one for each bit of `worn`.
#define HL_LOG_SEGMENTS_MAX 16

// A record in flash, which also serves as a cursor. All zeros is the position before the first.
typedef struct {
    uint16_t type;       // defined by the log's owner
    uint16_t size;       // of the data, in bytes
    uint32_t key;        // defined by the log's owner
    const uint8_t *data; // in flash; word-aligned unless it is an entry's
    uint32_t segment;    // counted from the oldest in use
    uint32_t next;       // byte offset in that segment of the next record
} hl_record;

// What a log holds, and what a rotation keeps. Without spares, nothing is copied.
typedef struct {
    // True if the record must be copied when its segment is retired.
    bool (*is_live)(const void *context, const hl_record *record);
    const void *context; // passed to is_live()
    uint8_t spares;      // segments to keep free; with two, the log survives a worn page
    bool may_overwrite;  // if no segment is free, erase the oldest with all that it holds

    // Null for a log of records. For a log of entries, which has no spares: the bytes of data in an
    // entry of this type, or 0 if there is no such type.
    uint16_t (*entry_size)(uint8_t type);
} hl_log_policy;

// Why a new segment is being opened.
typedef enum {
    HL_ROTATION_NONE,    // no rotation is under way
    HL_ROTATION_ADVANCE, // to make room or retire segments, keeping the live records
    HL_ROTATION_RESTART, // to replace the whole log
} hl_rotation_kind;

// The progress of a rotation.
typedef struct {
    hl_rotation_kind kind; // its purpose
    uint8_t target;        // index of the segment being opened
    uint8_t retiring;      // how many of the oldest segments it retires
    uint32_t erased;       // bytes of the target erased so far
    uint32_t end;          // byte offset in the target for the next record
    hl_record copied;      // the last record considered for copying
} hl_log_rotation;

// A mounted log.
typedef struct {
    const hl_flash *flash; // the region that holds it
    hl_log_policy policy;  // what its rotations keep
    uint16_t version;      // of the newest segment, or 0 if there is none
    bool is_newer;         // in a later firmware's format, and left alone
    bool is_unused;        // it has never held a record

    uint8_t order[HL_LOG_SEGMENTS_MAX]; // indices of the segments in use, oldest first
    uint8_t in_use;                     // how many segments are in use
    uint8_t newest;                     // index of the segment being appended to
    uint16_t worn;                      // a bit for each segment that has failed
    uint32_t sequence;                  // the newest segment's sequence number; it wraps
    uint32_t end;                       // byte offset in that segment for the next record

    hl_log_rotation rotation;       // the rotation under way, if any
    uint8_t rotations_without_room; // in a row; too many mean that the log is full
    uint32_t wiped;                 // bytes that hl_log_wipe_spares() has dealt with
} hl_log;

#endif
