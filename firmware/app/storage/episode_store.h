// Stored episodes. Shape anomalies have a log of their own, so that they displace no other strip.
// When the rhythm log is full, the strips that kept_strips.h chooses are copied forward.
//
// An episode's strip (its stretch of ECG) is written in chunks, and then one metadata record
// commits it. The episode exists only while that record and every chunk do.
//
// After HL_STATUS_BUSY from any function here, call it again.
#ifndef HL_EPISODE_STORE_H
#define HL_EPISODE_STORE_H

#include "heartlock.h"
#include "storage/flags.h"
#include "storage/kept_strips.h"
#include "storage/log.h"
#include "storage/signal_pack.h"

// The most strips that can be partly written at once.
#define HL_OPEN_STRIPS_MAX 12

// The whole of the rhythm log, for hl_episode_store_free_share().
#define HL_WHOLE_SHARE 256U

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
    uint32_t dropped[HL_KINDS]; // seen but not stored; saturating; see hl_episode_store_dropped()
} hl_episode_counts;

// The end of an episode that outlasted its strip, as it is in flash. Format 1 has only the length.
typedef struct __attribute__((packed)) {
    uint32_t length;     // in samples
    uint16_t heart_rate; // in 1/16 bpm, or 0
    hl_ending ending;    // ended, or interrupted
} hl_episode_length;

// How far an episode under way has come, as it is in flash.
typedef struct {
    hl_msg_logged_episode episode; // so far
    uint32_t session;              // the number of its session in the diary
    uint32_t count_before;         // how many of its kind the diary's totals had before it
} hl_progress;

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

    hl_kept_strips kept;            // the rhythm log's strips that are copied forward
    hl_episode_counts saved_counts; // the rhythm log's newest counts, which are copied too
    // The keys of strips whose metadata is still to come, or 0. Their writer keeps this up to date.
    uint32_t open_strips[HL_OPEN_STRIPS_MAX];
} hl_episode_store;

// An episode that hl_episode_store_find() has found.
typedef struct {
    hl_episode_metadata metadata;      // updated with any later length or date
    const hl_episode_log *episode_log; // the log that holds it
    uint32_t strip;                    // its strip's key
    uint32_t bytes; // of flash that it takes
    bool is_interrupted; // its session ended before it did
    hl_episode_length interrupted; // if so, how far it had come
} hl_stored_episode;

// Reads both logs. Writes nothing.
void hl_episode_store_mount(hl_episode_store *store, const hl_flash *rhythms,
                            const hl_flash *anomalies);

// Returns the key for a new strip's chunks and metadata, which is never 0.
uint32_t hl_episode_store_new_strip(hl_episode_store *store, hl_stored_kind kind);

// Writes chunk number `index` of a strip, counting from 0.
hl_app_status hl_episode_store_add_chunk(hl_episode_store *store, hl_stored_kind kind,
                                         uint32_t strip, uint8_t index, const hl_chunk *chunk);

// Commits an episode whose chunks are written, and fills in its number and kind in `metadata`.
hl_app_status hl_episode_store_add_metadata(hl_episode_store *store, hl_stored_kind kind,
                                            uint32_t strip, hl_episode_metadata *metadata);

// Records the length of a rhythm episode that was still going on when it was committed.
hl_app_status hl_episode_store_add_length(hl_episode_store *store, uint32_t number,
                                          const hl_episode_length *length);

// Likewise for an episode that its session's end has interrupted, if its strip is kept and open.
hl_app_status hl_episode_store_interrupt(hl_episode_store *store,
                                         const hl_msg_logged_episode *episode);

// Saves the progress of an episode under way. Each record soon replaces the last, so they go to the
// anomaly log, where they cause no copying.
hl_app_status hl_episode_store_add_progress(hl_episode_store *store, const hl_progress *progress);

// Dates the episodes numbered above `after`, which were stored before the clock was set.
// `reset_clock_ms` is the wall clock at uptime 0.
hl_app_status hl_episode_store_add_backdate(hl_episode_store *store, uint32_t after,
                                            uint64_t reset_clock_ms);

// Counts an episode that was not stored, in RAM only.
void hl_episode_store_count_dropped(hl_episode_store *store, hl_stored_kind kind);

// How many episodes of this kind were not stored.
uint32_t hl_episode_store_dropped(const hl_episode_store *store, hl_stored_kind kind);

// True if those counts differ from the ones in flash.
bool hl_episode_store_has_unsaved_counts(const hl_episode_store *store);

// Writes the counts if they have changed. If the flash has failed, gives up and returns
// HL_STATUS_OK.
hl_app_status hl_episode_store_save_counts(hl_episode_store *store);

// The share of the rhythm log that is free for new strips, out of HL_WHOLE_SHARE. Each new byte
// wears the flash in inverse proportion to it. This is in episode_store_keep.c.
uint32_t hl_episode_store_free_share(const hl_episode_store *store);

// The rest is in episode_store_read.c.

// Finds the newest complete episode whose number is at most `number`. False if there is none.
bool hl_episode_store_find(const hl_episode_store *store, uint32_t number,
                           hl_stored_episode *stored);

// The chunk that holds the sample `place` samples into the strip, or null.
const hl_chunk *hl_episode_store_chunk_at(const hl_stored_episode *stored, uint32_t place);

// Reads each kind's latest progress. A kind that has none gets all zeros.
void hl_episode_store_read_progress(const hl_episode_store *store, hl_progress progress[HL_EPISODE_KINDS]);

#endif
