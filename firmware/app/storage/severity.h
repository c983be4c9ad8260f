// What makes one episode worse than another of its kind: its length and, for some kinds, its rate.
#ifndef HL_SEVERITY_H
#define HL_SEVERITY_H

#include "heartlock.h"

// True if `rate` is a slower bradycardia or a faster tachycardia than `other`. It is false for the
// other kinds. A rate of 0 is unknown, and any known rate is worse.
static inline bool hl_rate_is_worse(uint8_t kind, uint16_t rate, uint16_t other) {
    if (kind == HL_EPISODE_BRADYCARDIA) {
        return rate != 0 && (other == 0 || rate < other);
    }
    return kind == HL_EPISODE_TACHYCARDIA && rate > other;
}

#endif
