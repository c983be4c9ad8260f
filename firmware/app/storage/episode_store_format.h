// The records of a episode_log.
#ifndef HL_EPISODE_STORE_FORMAT_H
#define HL_EPISODE_STORE_FORMAT_H

#include "storage/episode_store.h"

enum {
    HL_RECORD_CHUNK = 1,    // key: the strip plus the chunk's index
    HL_RECORD_METADATA = 2, // key: the strip
    HL_RECORD_LENGTH = 3,   // key: the episode's number
    HL_RECORD_BACKDATE = 4,
    HL_RECORD_COUNTS = 5,
};

#define HL_STRIP_STEP 256U

typedef struct {
    uint32_t after, last; // episodes' numbers
    uint64_t reset_clock_ms;
} hl_backdate;

// True if the record is whole and of this type, and has at least these fields.
bool hl_record_read(const hl_record *record, uint16_t type, void *fields, size_t size);

#endif
