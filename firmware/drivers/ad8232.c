#include "ad8232.h"

#include "util/fixed_point.h"

#define CODES 4096
#define CODE_SHIFT 16
#define MICROVOLTS_PER_MILLIVOLT 1000
#define BOTH_PINS 0x3U

_Static_assert(HL_AD8232_GAIN >= 10, "HL_AD8232_GAIN is the whole circuit's, such as 100 or 1100");

// The chip has no ID register. It is detected by its lead-off pins: the chip drives them, whereas
// an unconnected wire follows the pull.
static hl_sensor_state start(void *chip) {
    hl_ad8232 *ad = chip;
    const hl_ad8232_bus *bus = ad->bus;
    bus->pull_lead_off_pins(HL_PULL_UP);
    const uint8_t pulled_up = bus->read_lead_off_pins();
    bus->pull_lead_off_pins(HL_PULL_DOWN);
    const uint8_t pulled_down = bus->read_lead_off_pins();
    bus->pull_lead_off_pins(HL_PULL_NONE);
    if (pulled_up & ~pulled_down & BOTH_PINS) {
        return HL_SENSOR_STATE_MISSING;
    }
    ad->leads_were_off = pulled_up != 0;
    bus->start_sampling();
    return HL_SENSOR_STATE_STARTING;
}

static hl_sensor_state check(void *chip) {
    (void)chip;
    return HL_SENSOR_STATE_RUNNING;
}

static void stop(void *chip) {
    ((hl_ad8232 *)chip)->bus->stop_sampling();
}

// The pins are read between blocks, so a block counts only if the leads were on at both its ends.
void hl_ad8232_take_block(hl_ad8232 *ad, const int16_t codes[HL_AD8232_BLOCK]) {
    const bool leads_are_off = ad->bus->read_lead_off_pins() != 0;
    const bool is_signal = !leads_are_off && !ad->leads_were_off;
    ad->leads_were_off = leads_are_off;

    int32_t samples[HL_AD8232_BLOCK];
    int32_t changes = 0;
    for (size_t i = 0; i < HL_AD8232_BLOCK; i++) {
        const int64_t scaled = (int64_t)(codes[i] - CODES / 2) * ad->microvolts_per_code;
        samples[i] = is_signal ? (int32_t)hl_round_shift(scaled, CODE_SHIFT) : HL_SAMPLE_LEAD_OFF;
        changes |= codes[i] ^ codes[0];
    }
    hl_front_end_put_block(&ad->front_end, samples, HL_AD8232_BLOCK, is_signal && changes == 0);
}

static const hl_chip_driver driver = {"AD8232", start, check, stop};

hl_sensor hl_ad8232_init(hl_ad8232 *ad, const hl_ad8232_bus *bus, int32_t *queue,
                         uint16_t capacity) {
    const uint32_t span = bus->full_scale_mv * MICROVOLTS_PER_MILLIVOLT;
    ad->bus = bus;
    ad->microvolts_per_code = (int32_t)(span * ((1 << CODE_SHIFT) / CODES) / HL_AD8232_GAIN);
    return hl_front_end_init(&ad->front_end, &driver, ad, queue, capacity);
}
