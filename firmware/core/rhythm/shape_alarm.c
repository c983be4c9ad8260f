#include "rhythm/shape_alarm.h"

#include "morphology/beat_shape.h"
#include "morphology/outliers.h"
#include "util/fixed_point.h"

// The outlier rules are relative, so they find something in almost every window. An anomaly must
// also be this far from the mean beat.
#define ANOMALY_DISTANCE_MIN (HL_Q14_ONE / 4)

// Noise also makes a beat an outlier, so a beat this rough is not reported.
#define ROUGHNESS_MAX (HL_ROUGHNESS_ONE / 88)

bool hl_shape_alarm_add(hl_shape_alarm *anomaly, const hl_beat *beat, uint8_t gamma,
                        hl_event *event) {
    hl_beat_shape_copy(&beat->shape, &anomaly->shapes[anomaly->count]);
    anomaly->times[anomaly->count] = beat->time;
    if (++anomaly->count < HL_SHAPE_ALARM_BEATS) {
        return false;
    }
    anomaly->count = 0;

    uint16_t distances[HL_SHAPE_ALARM_BEATS];
    const uint32_t outliers =
        hl_outliers_find(anomaly->shapes, HL_SHAPE_ALARM_BEATS, gamma, distances);

    *event = (hl_event){
        .kind = HL_EVENT_SHAPE_ANOMALY,
        .shape_anomaly = {.start = anomaly->times[0],
                          .end = anomaly->times[HL_SHAPE_ALARM_BEATS - 1]},
    };
    for (size_t i = 0; i < HL_SHAPE_ALARM_BEATS; i++) {
        if (!(outliers & (1U << i)) || distances[i] < ANOMALY_DISTANCE_MIN ||
            hl_beat_shape_roughness(&anomaly->shapes[i]) >= ROUGHNESS_MAX) {
            continue;
        }
        event->shape_anomaly.beats++;
        if (distances[i] > event->shape_anomaly.distance) {
            event->shape_anomaly.distance = distances[i];
            event->time = anomaly->times[i];
        }
    }
    return event->shape_anomaly.beats > 0;
}
