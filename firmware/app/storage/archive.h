// Stored episodes. Rhythm episodes and shape anomalies have a log each, a shelf, so that neither
// displaces the other.
//
// An episode writes its strip in chunks, then one head that commits it. It is there only while the
// head and every chunk are.
#ifndef HL_ARCHIVE_H
#define HL_ARCHIVE_H

#include "heartlock.h"
#include "storage/log.h"
#include "storage/signal_pack.h"

// The core's kinds of episode, and then shape anomalies.
#define HL_KIND_ANOMALY (HL_EPISODE_BIGEMINY + 1)
#define HL_KINDS (HL_KIND_ANOMALY + 1)

#define HL_SHELVES 2

typedef struct __attribute__((packed)) {
    uint32_t strip_start; // the time of the first chunk
    uint8_t chunks;
    uint8_t flags; // HL_STORE_SEALED and HL_STORE_WEARABLE, as they were then
    hl_msg_stored_episode episode;
} hl_head;

typedef struct {
    uint32_t stored; // the newest episode's number; it wraps
    uint32_t dropped[HL_KINDS];
} hl_tally;

typedef struct {
    hl_log log;
    uint32_t latest_strip;
    uint32_t tallied_segment; // the sequence number of the last that has a tally
    bool owes_tally;
} hl_shelf;

typedef struct {
    hl_shelf shelves[HL_SHELVES];
    hl_tally tally;
    uint8_t flags; // of all heads together
    uint8_t erase_stage;
} hl_archive;

// An episode that was found.
typedef struct {
    hl_head head;
    const hl_shelf *shelf;
    uint32_t strip;
} hl_stored;

// What the protocol calls a kind.
uint8_t hl_kind_on_wire(uint8_t kind);

// Calls that can fail return a protocol status. After HL_STATUS_BUSY, make them again.

void hl_archive_mount(hl_archive *archive, const hl_flash *rhythms, const hl_flash *anomalies);

bool hl_archive_is_newer(const hl_archive *archive);

// Returns what a new strip's chunks and head are filed under.
uint32_t hl_archive_new_strip(hl_archive *archive, uint8_t kind);

uint8_t hl_archive_add_chunk(hl_archive *archive, uint8_t kind, uint32_t strip, uint8_t index,
                             const hl_chunk *chunk);

// Fills in the episode's number and kind.
uint8_t hl_archive_add_head(hl_archive *archive, uint8_t kind, uint32_t strip, hl_head *head);

// For an episode that outlasted its strip.
uint8_t hl_archive_add_length(hl_archive *archive, uint8_t kind, uint32_t number, uint32_t length);

// Dates the episodes after this number, which were stored before the clock was set.
uint8_t hl_archive_add_dating(hl_archive *archive, uint32_t after, uint64_t reset_clock_ms);

// The count reaches flash with hl_archive_save_tally().
void hl_archive_count_dropped(hl_archive *archive, uint8_t kind);
bool hl_archive_owes_tally(const hl_archive *archive);
uint8_t hl_archive_save_tally(hl_archive *archive);

uint8_t hl_archive_erase(hl_archive *archive);

// archive_read.c

// Finds the newest whole episode that is no newer than `number`.
bool hl_archive_find(const hl_archive *archive, uint32_t number, hl_stored *stored);

// The chunk that holds this place in the strip, or null.
const hl_chunk *hl_archive_chunk_at(const hl_stored *stored, uint32_t place);

#endif
