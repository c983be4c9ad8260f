// The outlier rules over a group of beats. Authentication discards outliers; monitoring reports
// them.
#ifndef HL_OUTLIERS_H
#define HL_OUTLIERS_H

#include "heartlock.h"

// The most beats in a group.
#define HL_OUTLIER_GROUP_MAX HL_SHAPE_ALARM_BEATS

// Returns a mask with bit i set if beat i breaks one of three rules:
//   1. its highest point is above 1.5 times the group's median highest point;
//   2. its lowest point is below 1.5 times the median lowest point;
//   3. its cosine distance from the mean beat is more than gamma deviations above the average.
// Also writes those distances, Q14. `count` is 1 to HL_OUTLIER_GROUP_MAX.
uint32_t hl_outliers_find(const hl_beat_shape *shapes, size_t count, uint8_t gamma,
                          uint16_t *distances);

// The same for the rule of Cherupally et al.: a beat's highest point or lowest point differs by
// half or more from the group's mean of those, or its cosine distance exceeds their mean by as
// much.
uint32_t hl_outliers_find_by_variation(const hl_beat_shape *shapes, size_t count,
                                       uint16_t *distances);

#endif
