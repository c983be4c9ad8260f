// The records of a shelf.
#ifndef HL_ARCHIVE_FORMAT_H
#define HL_ARCHIVE_FORMAT_H

#include "storage/archive.h"

enum {
    HL_RECORD_CHUNK = 1,  // key: the strip plus the chunk's index
    HL_RECORD_HEAD = 2,   // key: the strip
    HL_RECORD_LENGTH = 3, // key: the episode's number
    HL_RECORD_DATING = 4,
    HL_RECORD_TALLY = 5,
};

#define HL_STRIP_STEP 256U

typedef struct {
    uint32_t after, last; // episodes' numbers
    uint64_t reset_clock_ms;
} hl_dating;

// True if the record is whole and of this type, and has at least these fields.
bool hl_record_read(const hl_record *record, uint16_t type, void *fields, size_t size);

#endif
