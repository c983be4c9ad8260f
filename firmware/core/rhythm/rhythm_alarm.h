// The rhythm alarm: a sudden change in the interval between beats.
#ifndef HL_RHYTHM_ALARM_H
#define HL_RHYTHM_ALARM_H

#include "heartlock.h"

// Adds a beat's RR interval in samples; 0 (unknown) restarts the history. Returns the standard
// deviation of the last three heart rates if it is above `threshold`, and otherwise 0. Both are in
// 1/16 bpm.
uint16_t hl_rhythm_alarm_add(hl_rhythm_alarm *rhythm, uint16_t interval, uint8_t threshold);

#endif
