// Everything in flash, and the maintenance that must resume after a reset: finishing an erase,
// destroying a removed user's data, updating the flags, upgrading from format 1, and logging the
// episodes that a reset interrupted.
#ifndef HL_STORE_H
#define HL_STORE_H

#include "storage/diary_store.h"
#include "storage/episode_store.h"
#include "storage/user_store.h"

// The three stores.
typedef struct {
    const hl_port *port;            // has the flash regions
    hl_user_store user_store;       // users, settings and lock state
    hl_episode_store episode_store; // rhythm episodes and shape anomalies
    hl_diary_store diary;           // the trend and the episode log

    hl_msg_logged_episode
        interrupted[HL_EPISODE_KINDS]; // under way at the reset, and not logged yet
    size_t interrupted_count;          // how many those are

    bool is_wearable;    // this build has a sensor
    bool needs_upgrade;  // firmware of format 1 was the last to write
    uint8_t erase_stage; // how far an erase, or the upgrade, has come with the logs of signal
    bool maintenance_has_failed; // the flash failed; retried after a reset or a new erase
} hl_store;

// Reads all of the port's flash regions. Writes nothing.
void hl_store_mount(hl_store *store, const hl_port *port);

// HL_STATUS_OK, or why this firmware cannot use the store now.
hl_app_status hl_store_status(const hl_store *store);

// True from hl_store_begin_erase() until maintenance has finished the erase.
bool hl_store_is_erasing(const hl_store *store);

// True if the lock applies: there is a user, a flag says that there was one, or the store is
// unusable.
bool hl_store_is_protected(const hl_store *store);

// True if episodes may be written, which they may even if the user store is unreadable.
bool hl_store_takes_episodes(const hl_store *store);

// The flags that a record written now must carry.
hl_store_flags hl_store_current_flags(const hl_store *store);

// True if maintenance is due. Nothing else may write to the user store meanwhile.
bool hl_store_needs_maintenance(const hl_store *store);

// Writes one record or erases one page of it.
void hl_store_do_maintenance(hl_store *store);

// Starts an erase. Once this has returned HL_STATUS_OK the users are gone, and maintenance destroys
// the rest.
hl_app_status hl_store_begin_erase(hl_store *store);

// True if a log that format 1 knows has the current version, so that older firmware leaves the
// store alone.
bool hl_store_shows_version(const hl_store *store);

// The rest is in store_diary.c. After HL_STATUS_BUSY from any of these, call it again.

// These three add to the diary; see diary_store.h.
hl_app_status hl_store_add_bin(hl_store *store, const hl_session_entry *session,
                               const hl_msg_trend_bin *bin);
hl_app_status hl_store_add_press(hl_store *store, const hl_session_entry *session,
                                 const hl_msg_press *press);
hl_app_status hl_store_log_episode(hl_store *store, const hl_session_entry *session,
                                   const hl_msg_logged_episode *episode);

// Saves an episode under way. Every earlier one of its kind must have been logged.
hl_app_status hl_store_save_progress(hl_store *store, const hl_session_entry *session,
                                     const hl_msg_logged_episode *episode);

// Fills in `interrupted`, from the progress that was saved before the reset.
void hl_store_find_interrupted(hl_store *store);

// Takes one step in logging those episodes.
void hl_store_log_interrupted(hl_store *store);

#endif
