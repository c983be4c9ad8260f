// The rhythm alarm: a sudden change in the interval between beats.
#ifndef HL_RHYTHM_ALARM_H
#define HL_RHYTHM_ALARM_H

#include "heartlock.h"

// Takes each beat's interval, 0 if unknown. Returns the standard deviation of the last three heart
// rates, in 1/16 bpm, when it is above the threshold, and otherwise 0.
uint16_t hl_rhythm_add(hl_rhythm *rhythm, uint16_t interval, uint8_t threshold);

#endif
