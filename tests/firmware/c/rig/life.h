// One wearable's life, from its first enrolment to an erase and its next owner, and the facts that
// its host has been told along the way.
#ifndef RIG_LIFE_H
#define RIG_LIFE_H

#include "rig.h"

enum {
    WEARER = 1,
    GUEST = 2
};

typedef struct {
    uint8_t users; // a bit for each
    uint8_t key;   // see make_key()
    uint8_t failed_attempts;
    uint16_t pause_ms;
    uint32_t episodes; // stored since the last erase
    bool was_erased;   // and nothing has been played since
} facts;

typedef struct {
    rig rig;
    recording wearer, guest, pauses, odd_beats;

    // While a request is under way, a power cut may leave either. Otherwise they are the same.
    facts told, next;

    void (*after_boot)(rig *it);
    void (*after_step)(void);
} life;

// `paths` are those of the four recordings.
void life_prepare(life *story, char **paths);

void life_live(life *story);

// Boots `copy` on the flash that it has, and asserts that the facts hold.
void life_check(const life *story, rig *copy);

#endif
