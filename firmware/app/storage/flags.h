// The store's flags. They are written to flash, so their values must not change.
#ifndef HL_FLAGS_H
#define HL_FLAGS_H

#include <stdint.h>

// A set of the bits below. The user store's state holds them all. Each stored episode repeats the
// first two, which thus survive the loss of the user store.
typedef uint8_t hl_store_flags;
enum {
    HL_STORE_PROTECTED = 1, // someone has enrolled: stay locked even if their record is lost
    HL_STORE_WEARABLE = 2,  // written by a wearable build; a bench build must not open it
    HL_STORE_HAS_KEY = 4,   // a recovery key's hash is stored
    HL_STORE_ERASING = 8,   // an erase has begun, and must be finished even after a reset
    HL_STORE_REMOVING = 16, // likewise for the removal of a user
    HL_STORE_KEY_ONLY = 32, // a build without authentication has locked it, so it has no users
};

#endif
