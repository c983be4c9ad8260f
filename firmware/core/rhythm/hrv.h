// The running sums behind hl_monitor_summary().
#ifndef HL_HRV_H
#define HL_HRV_H

#include "heartlock.h"

void hl_totals_add(hl_totals *totals, const hl_beat *beat);

#endif
