// A checksummed append log in a ring of flash segments; docs/formats.md gives the bytes.
//
// One segment is always spare. To make room, the records still wanted are copied into it from the
// oldest segment, and its header is written last. That one write both opens the new segment and
// retires the oldest, so a power cut at any instant leaves every record whole or absent.
#ifndef HL_LOG_H
#define HL_LOG_H

#include "port.h"

typedef enum {
    HL_LOG_OK,
    HL_LOG_BUSY,  // making room; call again
    HL_LOG_NEWER, // written by later firmware, and left alone
    HL_LOG_FULL,
    HL_LOG_FAULT, // the flash did not take an erase or a write
} hl_log_status;

// A record in flash, and also a place in the log. All zeros is the place before the first.
typedef struct {
    uint16_t type;
    uint16_t size;
    uint32_t key;
    const uint8_t *data; // word-aligned
    uint32_t segment;    // counted from the oldest
    uint32_t next;       // offset in that segment
} hl_record;

typedef struct {
    const hl_flash *flash;
    bool newer;
    uint32_t sequence; // of the newest segment
    uint32_t newest;   // its index
    uint32_t in_use;   // segments, going back from the newest
    uint32_t end;      // where its next record goes

    struct {
        uint32_t erased; // bytes of the spare segment
        uint32_t end;
        hl_record copied;
    } move;
    uint32_t fruitless_moves;
} hl_log;

typedef bool (*hl_record_filter)(const void *context, const hl_record *record);

// Only reads. Flash that holds no log mounts as an empty one.
void hl_log_mount(hl_log *log, const hl_flash *flash);

// Moves to the next record, oldest first. A torn one is visited too: see hl_record_is_whole().
bool hl_log_next(const hl_log *log, hl_record *record);

bool hl_record_is_whole(const hl_record *record);

// The flash that a record with this much data takes.
uint32_t hl_record_footprint(size_t size);

// HL_LOG_OK if `footprint` bytes can be appended. Otherwise it erases one page or copies one
// record, so that the caller is never held up for longer than that.
hl_log_status hl_log_reserve(hl_log *log, uint32_t footprint, hl_record_filter is_wanted,
                             const void *context);

// Needs room from hl_log_reserve().
hl_log_status hl_log_append(hl_log *log, uint16_t type, uint32_t key, const void *data,
                            size_t size);

#endif
