// Everything in flash, and the maintenance that must resume after a reset: finishing an erase,
// destroying a removed user's data, and updating the flags.
#ifndef HL_STORE_H
#define HL_STORE_H

#include "storage/episode_store.h"
#include "storage/user_store.h"

// Both stores.
typedef struct {
    hl_user_store user_store;       // users, settings and lock state
    hl_episode_store episode_store; // rhythm episodes and shape anomalies
    bool is_wearable;               // this build has a sensor
    bool has_erased_episodes;       // the erase under way has finished with the episodes
    bool maintenance_has_failed;    // the flash failed; retried after a reset or a new erase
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

#endif
