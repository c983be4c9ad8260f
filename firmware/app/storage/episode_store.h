// Stored episodes. Shape anomalies have a log of their own, so that they displace no other strip.
// When the rhythm log is full, the strips that kept_strips.h chooses are copied forward.
//
// An episode's strip (its stretch of ECG) is written in chunks, and then one metadata record
// commits it. The episode exists only while that record and every chunk do.
//
// After HL_STATUS_BUSY from any function here, call it again.
#ifndef HL_EPISODE_STORE_H
#define HL_EPISODE_STORE_H

#include "storage/episode_store_state.h"
#include "storage/signal_pack.h"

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

// How many episodes are lost because a record of theirs fails its checksum.
uint32_t hl_episode_store_count_damaged(const hl_episode_store *store);

// The chunk that holds the sample `place` samples into the strip, or null.
const hl_chunk *hl_episode_store_chunk_at(const hl_stored_episode *stored, uint32_t place);

// Reads each kind's latest progress. A kind that has none gets all zeros.
void hl_episode_store_read_progress(const hl_episode_store *store,
                                    hl_progress progress[HL_EPISODE_KINDS]);

#endif
