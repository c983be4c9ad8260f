// The Analog Devices AD8232, through the microcontroller's own 12-bit converter.
#ifndef HL_AD8232_H
#define HL_AD8232_H

#include "front_end.h"

// Breakout boards differ. This is the gain of the datasheet's monitor circuit.
#ifndef HL_AD8232_GAIN
#define HL_AD8232_GAIN 1100
#endif

// What the port provides.
typedef struct {
    uint32_t full_scale_mv; // the supply, which the AD8232 and the converter share

    // Sets the pull on LO+ and LO-, and lets them settle.
    void (*pull_lead_off_pins)(bool is_up);
    // A bit for each of the two that is high.
    uint8_t (*read_lead_off_pins)(void);

    // From now on, a timer takes 250 samples a second, without the processor. Each block of them
    // goes to hl_ad8232_take_block().
    void (*start_sampling)(void);
    void (*stop_sampling)(void);
} hl_ad8232_bus;

typedef struct {
    hl_front_end front_end;
    const hl_ad8232_bus *bus;
    int32_t microvolts_per_code; // Q16
    bool leads_were_off;
} hl_ad8232;

hl_sensor hl_ad8232_init(hl_ad8232 *ad, const hl_ad8232_bus *bus, int32_t *queue,
                         uint16_t capacity);

// Call it from the interrupt.
void hl_ad8232_take_block(hl_ad8232 *ad, const int16_t codes[HL_FRONT_END_BLOCK]);

#endif
