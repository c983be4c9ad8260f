// Most beats have the wearer's usual shape and are not early. They take the label that the network
// last gave such a beat, which spares the features and the network.
#ifndef HL_USUAL_BEAT_H
#define HL_USUAL_BEAT_H

#include "classify/rr_features.h"
#include "heartlock.h"

// Whether the beat is clean, closely matches the dominant cluster and is not early. Call it after
// hl_atrial_run_add(), and before the beat joins a cluster.
bool hl_beat_is_usual(const hl_classifier *classifier, const hl_beat *beat,
                      const hl_beat_timing *timing);

// Gives a usual beat the stored label. False if the network must judge it.
bool hl_usual_label_reuse(hl_usual_label *usual, hl_beat *beat);

// Stores the network's label of a usual beat. `lead` is its logit minus the next highest, Q8.
void hl_usual_label_store(hl_usual_label *usual, const hl_beat *beat, int32_t lead);

#endif
