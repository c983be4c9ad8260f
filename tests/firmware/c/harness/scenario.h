// One wearable's scenario, from its first enrolment to an erase and its next owner, and the
// expected_state that its host has been acknowledged along the way.
#ifndef HARNESS_SCENARIO_H
#define HARNESS_SCENARIO_H

#include "harness.h"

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
} expected_state;

typedef struct {
    harness harness;
    recording wearer, guest, pauses, odd_beats;

    // While a request is under way, a power cut may leave either. Otherwise they are the same.
    expected_state acknowledged, pending;

    void (*after_boot)(harness *self);
    void (*after_step)(void);
} scenario;

// `paths` are those of the four recordings.
void scenario_prepare(scenario *run, char **paths);

void scenario_run(scenario *run);

// Boots `copy` on the flash that it has, and asserts that the expected_state hold.
void scenario_check(const scenario *run, harness *copy);

#endif
