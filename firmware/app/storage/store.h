// All that is in flash, and the maintenance that must outlive a reset: erasing, and removing a
// user.
#ifndef HL_STORE_H
#define HL_STORE_H

#include "storage/episode_store.h"
#include "storage/user_store.h"

typedef struct {
    hl_user_store user_store;
    hl_episode_store episode_store;
    bool is_wearable;
    bool has_erased_episodes;
    bool maintenance_has_failed;
} hl_store;

// Only reads.
void hl_store_mount(hl_store *store, const hl_port *port);

// HL_STATUS_OK, or why this firmware cannot use it.
hl_app_status hl_store_status(const hl_store *store);

bool hl_store_is_erasing(const hl_store *store);

// True if anything says that someone has enrolled since the last erase.
bool hl_store_is_protected(const hl_store *store);

bool hl_store_takes_episodes(const hl_store *store);

// The flags that whatever is written now must carry.
hl_store_flags hl_store_current_flags(const hl_store *store);

// Nothing else may write to the user_store while maintenance is due.
bool hl_store_needs_maintenance(const hl_store *store);
void hl_store_do_maintenance(hl_store *store);

// Once this has returned HL_STATUS_OK the users are gone, and maintenance destroys the rest.
hl_app_status hl_store_begin_erase(hl_store *store);

#endif
