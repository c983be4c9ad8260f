// Stored episodes. Rhythm episodes and shape anomalies have a log each, so that neither displaces
// the other.
//
// An episode's strip (its stretch of ECG) is written in chunks, and then one metadata record
// commits it. The episode exists only while that record and every chunk do.
//
// After HL_STATUS_BUSY from any function here, call it again.
#ifndef HL_EPISODE_STORE_H
#define HL_EPISODE_STORE_H

#include "heartlock.h"
#include "storage/flags.h"
#include "storage/log.h"
#include "storage/signal_pack.h"

// The kind of a stored episode: an hl_episode_kind, or HL_KIND_ANOMALY.
typedef uint8_t hl_stored_kind;
#define HL_KIND_ANOMALY (HL_EPISODE_BIGEMINY + 1) // a shape anomaly
#define HL_KINDS (HL_KIND_ANOMALY + 1)            // how many kinds there are

// The indices of the two logs, and their number.
enum {
    HL_RHYTHM_LOG,
    HL_ANOMALY_LOG,
    HL_EPISODE_LOGS,
};

// The record that commits an episode, as it is in flash.
typedef struct __attribute__((packed)) {
    uint32_t strip_start;          // the time of the first chunk, in samples
    uint8_t chunks;                // how many chunks the strip has
    hl_store_flags flags;          // HL_STORE_PROTECTED and HL_STORE_WEARABLE when it was written
    hl_msg_stored_episode episode; // what the host is told
} hl_episode_metadata;

// Episodes since the last erase, as the counts are in flash.
typedef struct {
    uint32_t stored;            // the newest episode's number; it wraps
    uint32_t dropped[HL_KINDS]; // seen but not stored, by kind; saturating
} hl_episode_counts;

// One of the two logs.
typedef struct {
    hl_log log;              // the records
    uint32_t latest_strip;   // the key of the newest strip
    uint32_t counts_segment; // sequence number of the newest segment that holds the counts
    bool has_unsaved_counts; // a dropped count has changed since it was last written
} hl_episode_log;

// Both logs, and what is known of their contents.
typedef struct {
    hl_episode_log logs[HL_EPISODE_LOGS]; // rhythm episodes, then shape anomalies
    hl_episode_counts counts;             // of both logs together
    hl_store_flags flags;                 // the union of all episodes' flags
    uint8_t erase_stage;                  // how far hl_episode_store_erase() has come
} hl_episode_store;

// An episode that hl_episode_store_find() has found.
typedef struct {
    hl_episode_metadata metadata;      // updated with any later length or date
    const hl_episode_log *episode_log; // the log that holds it
    uint32_t strip;                    // its strip's key
} hl_stored_episode;

// The protocol's number for a kind.
uint8_t hl_kind_on_wire(hl_stored_kind kind);

// Reads both logs. Writes nothing.
void hl_episode_store_mount(hl_episode_store *store, const hl_flash *rhythms,
                            const hl_flash *anomalies);

// True if later firmware wrote either log in a format that this one does not know.
bool hl_episode_store_is_newer(const hl_episode_store *store);

// Returns the key for a new strip's chunks and metadata, which is never 0.
uint32_t hl_episode_store_new_strip(hl_episode_store *store, hl_stored_kind kind);

// Writes chunk number `index` of a strip, counting from 0.
hl_app_status hl_episode_store_add_chunk(hl_episode_store *store, hl_stored_kind kind,
                                         uint32_t strip, uint8_t index, const hl_chunk *chunk);

// Commits an episode whose chunks are written, and fills in its number and kind in `metadata`.
hl_app_status hl_episode_store_add_metadata(hl_episode_store *store, hl_stored_kind kind,
                                            uint32_t strip, hl_episode_metadata *metadata);

// Records the length, in samples, of an episode that was still going on when it was committed.
hl_app_status hl_episode_store_add_length(hl_episode_store *store, hl_stored_kind kind,
                                          uint32_t number, uint32_t length);

// Dates the episodes numbered above `after`, which were stored before the clock was set.
// `reset_clock_ms` is the wall clock at uptime 0.
hl_app_status hl_episode_store_add_backdate(hl_episode_store *store, uint32_t after,
                                            uint64_t reset_clock_ms);

// Counts an episode that was not stored, in RAM only.
void hl_episode_store_count_dropped(hl_episode_store *store, hl_stored_kind kind);

// True if those counts differ from the ones in flash.
bool hl_episode_store_has_unsaved_counts(const hl_episode_store *store);

// Writes the counts if they have changed. If the flash has failed, gives up and returns
// HL_STATUS_OK.
hl_app_status hl_episode_store_save_counts(hl_episode_store *store);

// Takes one step in destroying all episodes. Set `erase_stage` to 0 before the first.
hl_app_status hl_episode_store_erase(hl_episode_store *store);

// The rest is in episode_store_read.c.

// Finds the newest complete episode whose number is at most `number`. False if there is none.
bool hl_episode_store_find(const hl_episode_store *store, uint32_t number,
                           hl_stored_episode *stored);

// The chunk that holds the sample `place` samples into the strip, or null.
const hl_chunk *hl_episode_store_chunk_at(const hl_stored_episode *stored, uint32_t place);

#endif
