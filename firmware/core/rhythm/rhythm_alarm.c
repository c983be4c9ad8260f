#include "rhythm/rhythm_alarm.h"

#include "util/fixed_point.h"
#include "util/intervals.h"

uint16_t hl_rhythm_alarm_add(hl_rhythm_alarm *rhythm, uint16_t interval, uint8_t threshold) {
    if (interval == 0) {
        rhythm->count = 0;
        return 0;
    }
    for (size_t i = HL_RHYTHM_RATES - 1; i > 0; i--) {
        rhythm->rates[i] = rhythm->rates[i - 1];
    }
    const int32_t rate = (HL_RATE_TIMES_INTERVAL + interval / 2) / interval;
    rhythm->rates[0] = (uint16_t)hl_min(rate, UINT16_MAX);
    rhythm->count = hl_saturating_increment(rhythm->count, HL_RHYTHM_RATES);
    if (rhythm->count < HL_RHYTHM_RATES) {
        return 0;
    }
    const uint32_t spread = hl_deviation(rhythm->rates, HL_RHYTHM_RATES);
    return spread > threshold ? (uint16_t)spread : 0;
}
