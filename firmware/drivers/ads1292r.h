// The Texas Instruments ADS1292R, with the ECG on channel 2: 250 samples a second at gain 6.
#ifndef HL_ADS1292R_H
#define HL_ADS1292R_H

#include "front_end.h"

// The status, then channels 1 and 2, each 24 bits.
#define HL_ADS1292R_FRAME_SIZE 9

// What the port provides. SPI is in mode 1, with RESET held high and START low.
typedef struct {
    void (*select)(bool is_selected);
    // At 512 kHz at most, which is slow enough for the chip to decode each byte. `bytes` is in RAM,
    // and what is received replaces it.
    void (*exchange)(uint8_t *bytes, size_t count);
    void (*wait_us)(uint32_t microseconds);

    // From now on, a frame is read at each fall of DRDY, with MOSI low and without the processor.
    // Each block of them goes to hl_ads1292r_take_block().
    void (*start_reading)(void);
    void (*stop_reading)(void);
} hl_ads1292r_bus;

typedef struct {
    hl_front_end front_end;
    const hl_ads1292r_bus *bus;
    volatile bool is_testing, is_out_of_step;
    volatile uint8_t test_blocks;
    volatile int32_t test_lowest, test_highest;
} hl_ads1292r;

hl_sensor hl_ads1292r_init(hl_ads1292r *ads, const hl_ads1292r_bus *bus, int32_t *queue,
                           uint16_t capacity);

// Call it from the interrupt.
void hl_ads1292r_take_block(hl_ads1292r *ads, const uint8_t *frames);

#endif
