// What is under way now: hl_monitor_onset(), hl_monitor_alarm(), and the time of a dangerous
// rhythm.
#ifndef HL_ONGOING_H
#define HL_ONGOING_H

#include "heartlock.h"

// Call this after each block. It notes VF, a sustained VT, a pause or an extreme heart
// rate in `monitor->danger`.
void hl_danger_update(hl_monitor *monitor);

#endif
