// The running sums behind hl_monitor_summary().
#ifndef HL_HRV_H
#define HL_HRV_H

#include "heartlock.h"

void hl_hrv_add(hl_hrv *totals, const hl_beat *beat);

#endif
