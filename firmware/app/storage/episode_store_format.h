// The records of an episode log; docs/formats.md gives the bytes.
#ifndef HL_EPISODE_STORE_FORMAT_H
#define HL_EPISODE_STORE_FORMAT_H

#include "storage/episode_store.h"

// The record types.
enum {
    HL_RECORD_CHUNK = 1,    // an hl_chunk; its key is the strip's plus the chunk's index
    HL_RECORD_METADATA = 2, // an hl_episode_metadata; its key is the strip's
    HL_RECORD_LENGTH = 3, // an episode's length in samples, as u32; its key is the episode's number
    HL_RECORD_BACKDATE = 4, // an hl_backdate
    HL_RECORD_COUNTS = 5,   // an hl_episode_counts
};

// Strips' keys are multiples of this, which leaves room to add a chunk's index.
#define HL_STRIP_STEP 256U

// Dates the episodes that were stored before the clock was set.
typedef struct {
    uint32_t after;          // the number of the episode before the first of them
    uint32_t last;           // the number of the last of them
    uint64_t reset_clock_ms; // the wall clock at uptime 0
} hl_backdate;

// Copies the record's first `size` bytes to `fields`. False, with nothing copied, unless the record
// is intact, of this type and at least that long.
bool hl_record_read(const hl_record *record, uint16_t type, void *fields, size_t size);

// Likewise for a metadata record, which has no heart rate in format 1.
bool hl_metadata_read(const hl_record *record, hl_episode_metadata *metadata);

#endif
