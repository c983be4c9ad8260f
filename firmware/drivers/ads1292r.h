// The Texas Instruments ADS1292R, with the ECG on channel 2: 250 samples a second at gain 6.
#ifndef HL_ADS1292R_H
#define HL_ADS1292R_H

#include "front_end.h"
#include "pull.h"

// Samples come in blocks of this many, and the main loop sleeps between them.
#define HL_ADS1292R_BLOCK 40

// Bytes in a frame: the status, then channels 1 and 2, each of 24 bits.
#define HL_ADS1292R_FRAME_SIZE 9

// What the port provides to reach the chip. SPI is in mode 1, with START held low.
typedef struct {
    // Drives PWDN/RESET low if `is_held`, and otherwise high.
    void (*hold_reset)(bool is_held);
    // Sets the pull on MISO, and waits for the pin to settle.
    void (*pull_miso)(hl_pull pull);
    // Drives CS low if `is_selected`, and otherwise high.
    void (*select)(bool is_selected);
    // Sends `count` bytes, and replaces them with those received. `bytes` is in RAM. The clock must
    // be at most 512 kHz, so that the chip has time to decode each byte.
    void (*exchange)(uint8_t *bytes, size_t count);
    // Waits for at least this long.
    void (*wait_us)(uint32_t microseconds);

    // Starts to read a frame at each fall of DRDY, with MOSI low and without the processor. The
    // port passes each block to hl_ads1292r_take_block().
    void (*start_reading)(void);
    // Stops reading, and waits for any frame that has begun.
    void (*stop_reading)(void);
} hl_ads1292r_bus;

// The driver's state. The volatile fields are shared with the interrupt.
typedef struct {
    hl_front_end front_end;        // the queue and the chip's supervision
    const hl_ads1292r_bus *bus;    // the port's functions
    volatile bool is_testing;      // the self-test's square wave is connected
    volatile bool is_out_of_step;  // a frame lacked its signature, so the framing is lost
    volatile uint8_t test_blocks;  // blocks since the self-test began
    volatile int32_t test_lowest;  // the self-test's lowest sample, in microvolts
    volatile int32_t test_highest; // and its highest
} hl_ads1292r;

// Returns the sensor for hl_port. `queue` holds `capacity` samples; see hl_front_end_init(). All
// three pointers must stay valid.
hl_sensor hl_ads1292r_init(hl_ads1292r *ads, const hl_ads1292r_bus *bus, int32_t *queue,
                           uint16_t capacity);

// Converts and queues HL_ADS1292R_BLOCK frames. Call it from the interrupt.
void hl_ads1292r_take_block(hl_ads1292r *ads, const uint8_t *frames);

#endif
