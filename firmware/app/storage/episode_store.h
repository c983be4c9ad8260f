// Stored episodes. Rhythm episodes and shape anomalies have a log each, a episode_log, so that
// neither displaces the other.
//
// An episode writes its strip in chunks, then one metadata that commits it. It is there only while
// the metadata and every chunk are.
#ifndef HL_EPISODE_STORE_H
#define HL_EPISODE_STORE_H

#include "heartlock.h"
#include "storage/flags.h"
#include "storage/log.h"
#include "storage/signal_pack.h"

// The core's kinds of episode, and then shape anomalies.
typedef uint8_t hl_stored_kind;
#define HL_KIND_ANOMALY (HL_EPISODE_BIGEMINY + 1)
#define HL_KINDS (HL_KIND_ANOMALY + 1)

#define HL_EPISODE_LOGS 2

typedef struct __attribute__((packed)) {
    uint32_t strip_start; // the time of the first chunk
    uint8_t chunks;
    hl_store_flags flags; // HL_STORE_PROTECTED and HL_STORE_WEARABLE, as they were then
    hl_msg_stored_episode episode;
} hl_episode_metadata;

typedef struct {
    uint32_t stored; // the newest episode's number; it wraps
    uint32_t dropped[HL_KINDS];
} hl_episode_counts;

typedef struct {
    hl_log log;
    uint32_t latest_strip;
    uint32_t counts_segment; // the sequence number of the last that has a counts
    bool has_unsaved_counts;
} hl_episode_log;

typedef struct {
    hl_episode_log logs[HL_EPISODE_LOGS];
    hl_episode_counts counts;
    hl_store_flags flags; // of all heads together
    uint8_t erase_stage;
} hl_episode_store;

// An episode that was found.
typedef struct {
    hl_episode_metadata metadata;
    const hl_episode_log *episode_log;
    uint32_t strip;
} hl_stored_episode;

// What the protocol calls a kind.
uint8_t hl_kind_on_wire(hl_stored_kind kind);

// Calls that can fail return a protocol status. After HL_STATUS_BUSY, make them again.

void hl_episode_store_mount(hl_episode_store *store, const hl_flash *rhythms,
                            const hl_flash *anomalies);

bool hl_episode_store_is_newer(const hl_episode_store *store);

// Returns what a new strip's chunks and metadata are filed under.
uint32_t hl_episode_store_new_strip(hl_episode_store *store, hl_stored_kind kind);

hl_app_status hl_episode_store_add_chunk(hl_episode_store *store, hl_stored_kind kind,
                                         uint32_t strip, uint8_t index, const hl_chunk *chunk);

// Fills in the episode's number and kind.
hl_app_status hl_episode_store_add_metadata(hl_episode_store *store, hl_stored_kind kind,
                                            uint32_t strip, hl_episode_metadata *metadata);

// For an episode that outlasted its strip.
hl_app_status hl_episode_store_add_length(hl_episode_store *store, hl_stored_kind kind,
                                          uint32_t number, uint32_t length);

// Dates the episodes after this number, which were stored before the clock was set.
hl_app_status hl_episode_store_add_backdate(hl_episode_store *store, uint32_t after,
                                            uint64_t reset_clock_ms);

// The count reaches flash with hl_episode_store_save_counts().
void hl_episode_store_count_dropped(hl_episode_store *store, hl_stored_kind kind);
bool hl_episode_store_has_unsaved_counts(const hl_episode_store *store);
hl_app_status hl_episode_store_save_counts(hl_episode_store *store);

hl_app_status hl_episode_store_erase(hl_episode_store *store);

// episode_store_read.c

// Finds the newest whole episode that is no newer than `number`.
bool hl_episode_store_find(const hl_episode_store *store, uint32_t number,
                           hl_stored_episode *stored);

// The chunk that holds this place in the strip, or null.
const hl_chunk *hl_episode_store_chunk_at(const hl_stored_episode *stored, uint32_t place);

#endif
