// Keeps the wall clock through a reset, in RAM that start-up does not clear.
//
// Neither chip clears its RAM at a reset. But Nordic warns that some resets may corrupt it, so the
// time is kept with its complement, and a mismatch means that the clock is lost.
#ifndef HL_KEPT_CLOCK_H
#define HL_KEPT_CLOCK_H

#include "link/messages.h"

// Keeps this time, in Unix milliseconds, or 0 for a clock that is not set.
void kept_clock_save(uint64_t clock_ms);

// The time after a reset of this cause, or 0 if it is unknown. Call it just after board_init().
uint64_t kept_clock_recall(hl_reset_cause cause);

#endif
