// The records of an episode log, and the helpers that the episode store's files share.
// docs/formats.md gives the bytes.
#ifndef HL_EPISODE_STORE_FORMAT_H
#define HL_EPISODE_STORE_FORMAT_H

#include "storage/episode_store_state.h"

// The record types.
enum {
    HL_RECORD_CHUNK = 1,    // an hl_chunk; its key is the strip's plus the chunk's index
    HL_RECORD_METADATA = 2, // an hl_episode_metadata; its key is the strip's
    HL_RECORD_LENGTH = 3,   // an hl_episode_length; its key is the episode's number
    HL_RECORD_BACKDATE = 4, // an hl_backdate
    HL_RECORD_COUNTS = 5,   // an hl_episode_counts
    HL_RECORD_PROGRESS = 6, // an hl_progress
};

// Strips' keys are multiples of this, which leaves room to add a chunk's index.
#define HL_STRIP_STEP 256U

// Dates the episodes that were stored before the clock was set.
typedef struct {
    uint32_t after;          // the number of the episode before the first of them
    uint32_t last;           // the number of the last of them
    uint64_t reset_clock_ms; // the wall clock at uptime 0
} hl_backdate;

// True if the backdate applies to the episode with this number.
static inline bool hl_backdate_covers(const hl_backdate *backdate, uint32_t number) {
    return number - backdate->after - 1 < backdate->last - backdate->after;
}

// Copies the record's first `size` bytes to `fields`. Fields that format 1 lacked are 0 if the
// record lacks them. False, with nothing copied, unless the record is intact, of this type and long
// enough.
bool hl_record_read(const hl_record *record, uint16_t type, void *fields, size_t size);

// Fills in the rest of `stored` from its metadata, log and key, and applies any later length or
// backdate. False if any of its strip is gone.
bool hl_episode_store_complete(hl_stored_episode *stored);

// The rest is in episode_store_keep.c.

// The rhythm log's `is_live`. `context` is the hl_episode_store.
bool hl_episode_store_keeps(const void *context, const hl_record *record);

// Ranks a strip of the rhythm log among the kept ones, if it is complete.
void hl_episode_store_offer(hl_episode_store *store, uint32_t key,
                            const hl_episode_metadata *metadata);

// Ranks a kept strip again, now that its episode's length is known.
void hl_episode_store_rerank(hl_episode_store *store, uint32_t number,
                             const hl_episode_length *length);

// After a rotation, lets go of the kept strips that it could not save, for lack of a working spare
// segment, and of those that would leave no room for the strips being written.
void hl_episode_store_review_kept(hl_episode_store *store);

#endif
