// A pacemaker fires when no beat has come within its interval. So in a heart that is being paced, a
// wide beat that is not premature is a paced or a fusion beat, whatever its shape.
#ifndef HL_PACED_RHYTHM_H
#define HL_PACED_RHYTHM_H

#include "heartlock.h"

// Learns the pacing interval from the network's Q labels, and relabels a V or F beat as Q if it
// comes at that interval.
void hl_paced_rhythm_apply(hl_paced_rhythm *pacing, hl_beat *beat);

#endif
