// All that is in flash, and the upkeep that must outlive a reset: erasing, and removing a user.
#ifndef HL_STORE_H
#define HL_STORE_H

#include "storage/archive.h"
#include "storage/vault.h"

typedef struct {
    hl_vault vault;
    hl_archive archive;
    bool is_wearable;
    bool has_erased_episodes;
    bool upkeep_has_failed;
} hl_store;

// Only reads.
void hl_store_mount(hl_store *store, const hl_port *port);

// HL_STATUS_OK, or why this firmware cannot use it.
uint8_t hl_store_status(const hl_store *store);

bool hl_store_is_erasing(const hl_store *store);

// True if anything says that someone has enrolled since the last erase.
bool hl_store_is_sealed(const hl_store *store);

bool hl_store_takes_episodes(const hl_store *store);

// The flags that whatever is written now must carry.
uint8_t hl_store_flags(const hl_store *store);

// Nothing else may write to the vault while upkeep is due.
bool hl_store_needs_upkeep(const hl_store *store);
void hl_store_do_upkeep(hl_store *store);

// Once this has returned HL_STATUS_OK the users are gone, and upkeep destroys the rest.
uint8_t hl_store_begin_erase(hl_store *store);

#endif
