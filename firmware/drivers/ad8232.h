// The Analog Devices AD8232, through the microcontroller's own 12-bit converter.
#ifndef HL_AD8232_H
#define HL_AD8232_H

#include "front_end.h"
#include "pull.h"

// Samples come in blocks of this many, and the main loop sleeps between them.
#define HL_AD8232_BLOCK 40

// The whole circuit's voltage gain. Breakout boards differ; the default is that of the datasheet's
// monitor circuit.
#ifndef HL_AD8232_GAIN
#define HL_AD8232_GAIN 1100
#endif

// What the port provides to reach the chip.
typedef struct {
    uint32_t full_scale_mv; // the supply, which the AD8232 and the converter share

    // Sets the pull on LO+ and LO-, and waits for them to settle.
    void (*pull_lead_off_pins)(hl_pull pull);
    // Returns LO+ in bit 0 and LO- in bit 1.
    uint8_t (*read_lead_off_pins)(void);

    // Starts a timer that takes 250 samples a second. The port passes each
    // block to hl_ad8232_take_block().
    void (*start_sampling)(void);
    // Stops that timer. It may be called when not sampling.
    void (*stop_sampling)(void);
} hl_ad8232_bus;

// The driver's state.
typedef struct {
    hl_front_end front_end;      // the queue and the chip's supervision
    const hl_ad8232_bus *bus;    // the port's functions
    int32_t microvolts_per_code; // at the electrodes, Q16
    bool leads_were_off;         // at the end of the previous block
} hl_ad8232;

// Returns the sensor for hl_port. `queue` holds `capacity` samples; see hl_front_end_init(). All
// three pointers must stay valid.
hl_sensor hl_ad8232_init(hl_ad8232 *ad, const hl_ad8232_bus *bus, int32_t *queue,
                         uint16_t capacity);

// Converts and queues a block of 12-bit codes. Call it from the interrupt.
void hl_ad8232_take_block(hl_ad8232 *ad, const int16_t codes[HL_AD8232_BLOCK]);

#endif
