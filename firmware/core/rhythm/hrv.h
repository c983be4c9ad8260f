// Heart rate variability (HRV): the running sums from which hl_monitor_summary() is computed.
#ifndef HL_HRV_H
#define HL_HRV_H

#include "heartlock.h"

// Adds the RR interval before a labelled beat.
void hl_hrv_add(hl_hrv *hrv, const hl_beat *beat, uint8_t label);

#endif
