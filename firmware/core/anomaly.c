#include "anomaly.h"

#include "fixed.h"
#include "outliers.h"

// The outlier rules are relative, so they find something in almost every window. An anomaly must
// also be this far from the mean beat.
#define DISTANCE_MIN (HL_Q14_ONE / 4)

// Noise makes a beat odd too, but also rough. Outside the QRS, which is these samples of the shape,
// the mean second difference may be at most this fraction of the beat's height.
#define QRS_FROM 18
#define QRS_TO 42
#define HEIGHT_PER_ROUGHNESS 80

static int32_t bends(const int16_t *samples, size_t from, size_t to) {
    int32_t sum = 0;
    for (size_t i = from; i < to; i++) {
        sum += hl_abs(samples[i] - 2 * samples[i + 1] + samples[i + 2]);
    }
    return sum;
}

static bool is_smooth(const hl_shape *shape) {
    const int32_t end = HL_SHAPE_LENGTH - 2;
    const int32_t sum = bends(shape->samples, 0, QRS_FROM) + bends(shape->samples, QRS_TO, end);
    const int32_t count = QRS_FROM + end - QRS_TO;
    return sum * HEIGHT_PER_ROUGHNESS < count * (shape->highest - shape->lowest);
}

bool hl_anomaly_add(hl_anomaly *anomaly, const hl_beat *beat, hl_event *event) {
    anomaly->shapes[anomaly->count] = beat->shape;
    anomaly->times[anomaly->count] = beat->time;
    if (++anomaly->count < HL_ANOMALY_BEATS) {
        return false;
    }
    anomaly->count = 0;

    uint16_t distances[HL_ANOMALY_BEATS];
    const uint32_t outliers =
        hl_outliers_find(anomaly->shapes, HL_ANOMALY_BEATS, anomaly->gamma, distances);

    *event = (hl_event){
        .kind = HL_EVENT_SHAPE_ANOMALY,
        .shape_anomaly = {.start = anomaly->times[0], .end = anomaly->times[HL_ANOMALY_BEATS - 1]},
    };
    for (size_t i = 0; i < HL_ANOMALY_BEATS; i++) {
        if (!(outliers & (1U << i)) || distances[i] < DISTANCE_MIN ||
            !is_smooth(&anomaly->shapes[i])) {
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
