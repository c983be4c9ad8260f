// The shape anomaly: a beat that looks unlike the others in its window of 30.
#ifndef HL_SHAPE_ALARM_H
#define HL_SHAPE_ALARM_H

#include "heartlock.h"

// Adds a beat to the window. Returns true, and fills `event`, if the beat completes a window that
// holds an anomaly. `gamma` is an hl_gamma.
bool hl_shape_alarm_add(hl_shape_alarm *anomaly, const hl_beat *beat, uint8_t gamma,
                        hl_event *event);

#endif
