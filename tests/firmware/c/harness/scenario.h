// A scripted use of one wearable, from its first enrolment to an erase and its next owner. It
// tracks what the device has acknowledged, which must then survive any power cut.
#ifndef HARNESS_SCENARIO_H
#define HARNESS_SCENARIO_H

#include "harness.h"

// The two users.
enum {
    WEARER = 1,
    GUEST = 2
};

// What the flash must hold.
typedef struct {
    uint8_t users;           // WEARER and GUEST, as bits
    uint8_t guest_visits;    // while the guest is a user
    uint8_t key;             // every byte of the recovery key
    uint8_t failed_attempts; // in a row
    uint16_t pause_ms;       // the one setting that the scenario changes
    uint32_t episodes;       // stored since the last erase
    uint32_t presses;        // of the button, since the last erase
    bool was_erased;         // erased, with no enrolment begun since
} expected_state;

// One run of the scenario.
typedef struct {
    harness harness;     // the device
    recording wearer;    // the first user's ECG
    recording guest;     // the second user's, who is a stranger until enrolled
    recording pauses;    // an ECG with pauses
    recording odd_beats; // an ECG with shape anomalies

    // The state before and after the request under way; a power cut may leave either. Between
    // requests they are equal.
    expected_state acknowledged;
    expected_state pending;

    void (*after_boot)(harness *self); // optional hook, called after each reset
    void (*after_step)(void);          // optional hook, called after each acknowledged change
} scenario;

// Reads the four recordings from `paths`, in the order above.
void scenario_prepare(scenario *run, char **paths);

// Runs the whole scenario on erased flash.
void scenario_run(scenario *run);

// Boots `copy` on its own flash, and asserts that it holds the acknowledged or the pending state.
void scenario_check(const scenario *run, harness *copy);

// The part of that check that concerns the diary and the kept strips. It writes to `copy`.
void scenario_check_diary(const scenario *run, harness *copy, bool is_erased);

#endif
