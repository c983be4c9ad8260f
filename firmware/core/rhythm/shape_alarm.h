// The shape anomaly: a beat that looks unlike the others in its window of 30.
#ifndef HL_SHAPE_ALARM_H
#define HL_SHAPE_ALARM_H

#include "heartlock.h"

// Returns true, and fills `event`, when this beat completes a window that holds an anomaly.
bool hl_anomaly_add(hl_anomaly *anomaly, const hl_beat *beat, uint8_t gamma, hl_event *event);

#endif
