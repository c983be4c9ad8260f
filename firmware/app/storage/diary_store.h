// The diary in flash: the trend and the episode log. Each has a log of its own, so that a flood of
// episodes cannot shorten the trend, and each makes room by erasing its oldest segment.
//
// An entry belongs to the session entry before it. Every segment starts with one, and in the
// episode log with the totals too, so that no segment depends on an older one.
//
// After HL_STATUS_BUSY from any function here, call it again.
#ifndef HL_DIARY_STORE_H
#define HL_DIARY_STORE_H

#include "storage/diary_format.h"
#include "storage/log.h"

// One log for each hl_diary_part.
#define HL_DIARY_LOGS 2

// One of the two logs.
typedef struct {
    hl_log log;               // the entries
    hl_session_entry latest;  // the newest session entry; all zeros if there is none
    uint32_t session_segment; // sequence number of the segment that holds it
} hl_diary_log;

// Both logs, and what is known of their contents.
typedef struct {
    hl_diary_log logs[HL_DIARY_LOGS]; // by hl_diary_part
    hl_diary_totals totals;           // of every episode logged since the last erase
    uint32_t totals_segment;          // sequence number of the newest segment that holds them
    hl_store_flags flags;             // the union of all sessions' flags
} hl_diary_store;

// Reads both logs. Writes nothing.
void hl_diary_store_mount(hl_diary_store *store, const hl_flash *trend, const hl_flash *episodes);

// The number for a new session, which is never 0.
uint32_t hl_diary_store_next_session(const hl_diary_store *store);

// True if the log holds entries of this session, under another clock or other flags.
bool hl_diary_store_is_outdated(const hl_diary_store *store, hl_diary_part part,
                                const hl_session_entry *session);

// Makes this the log's latest session, writing it unless the newest segment already has it.
hl_app_status hl_diary_store_add_session(hl_diary_store *store, hl_diary_part part,
                                         const hl_session_entry *session);

// Adds a bin to the trend. The session's uptime must be the bin's start.
hl_app_status hl_diary_store_add_bin(hl_diary_store *store, const hl_session_entry *session,
                                     const hl_msg_trend_bin *bin);

// Adds a press of the button to the trend. The session's uptime must be the next bin's start.
hl_app_status hl_diary_store_add_press(hl_diary_store *store, const hl_session_entry *session,
                                       const hl_msg_press *press);

// Adds an episode to the log and the totals. If the flash has failed, only the totals in RAM
// change.
hl_app_status hl_diary_store_add_episode(hl_diary_store *store, const hl_session_entry *session,
                                         const hl_msg_logged_episode *episode);

#endif
