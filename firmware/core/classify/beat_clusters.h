// Sorts beats into families that look alike, and finds the wearer's usual one without any labels.
#ifndef HL_BEAT_CLUSTERS_H
#define HL_BEAT_CLUSTERS_H

#include "classify/rr_features.h"
#include "heartlock.h"

// Adds the beat to the family that it matches, or starts one in place of the rarest.
const hl_family *hl_families_add(hl_family families[HL_FAMILIES], const hl_beat *beat,
                                 hl_lateness lateness);

// The family that is most common, least early and sharpest, as conducted beats are.
const hl_family *hl_families_usual(const hl_family families[HL_FAMILIES]);

// log2 of the cosine distance, Q8, halved and shifted to be about -1 for twins and 2 for strangers.
int16_t hl_unlikeness(int32_t correlation);

#endif
