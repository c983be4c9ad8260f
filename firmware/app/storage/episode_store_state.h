// The types of the episode store. episode_store.h has its functions.
#ifndef HL_EPISODE_STORE_STATE_H
#define HL_EPISODE_STORE_STATE_H

#include "storage/flags.h"
#include "storage/kept_strips.h"
#include "storage/log.h"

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
    uint32_t bytes;                    // of flash that it takes
    bool is_interrupted;               // its session ended before it did
    hl_episode_length interrupted;     // if so, how far it had come
} hl_stored_episode;

#endif
