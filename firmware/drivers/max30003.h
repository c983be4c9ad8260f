// The Analog Devices MAX30003: 250 samples a second at gain 20, from a 32.768 kHz clock on FCLK.
#ifndef HL_MAX30003_H
#define HL_MAX30003_H

#include "front_end.h"
#include "pull.h"

// Samples read at each fall of INTB. The FIFO holds 32, which leaves 8 ms to start reading.
#define HL_MAX30003_BURST 30

#define HL_MAX30003_WORD_SIZE 3 // bytes in a register or a sample

// The first byte to send in each of the two transfers that follow a fall of INTB.
#define HL_MAX30003_READ_STATUS 0x03
#define HL_MAX30003_READ_FIFO 0x41

// What those transfers receive. Each begins with a byte of no meaning.
typedef struct {
    uint8_t status[1 + HL_MAX30003_WORD_SIZE];
    uint8_t fifo[1 + HL_MAX30003_BURST * HL_MAX30003_WORD_SIZE];
    bool is_intb_still_low; // after both
} hl_max30003_burst;

// What the port provides to reach the chip. SPI is in mode 0, at up to 4 MHz.
typedef struct {
    // Sends `count` bytes with CS low, and replaces them with those received. `bytes` is in RAM.
    void (*transfer)(uint8_t *bytes, size_t count);
    // Sets the pull on MISO, and waits for the pin to settle.
    void (*pull_miso)(hl_pull pull);
    // Waits for at least this long.
    void (*wait_us)(uint32_t microseconds);

    // Starts to read a burst at each fall of INTB, and to pass it to hl_max30003_take_burst().
    void (*start_reading)(void);
    // Stops reading, and waits for any transfer that has begun. It may be called when not reading.
    void (*stop_reading)(void);
} hl_max30003_bus;

// The steps from a reset to the wearer's ECG.
typedef enum {
    HL_MAX30003_LOCKING, // the PLL has not locked yet
    HL_MAX30003_TESTING, // the calibration signal is being measured
    HL_MAX30003_RUNNING,
} hl_max30003_phase;

// The driver's state. The volatile fields are shared with the interrupt.
typedef struct {
    hl_front_end front_end;           // the queue and the chip's supervision
    const hl_max30003_bus *bus;       // the port's functions
    volatile hl_max30003_phase phase; // written only while the bus is not reading
    volatile uint8_t bursts;          // since the phase began; saturating
    volatile bool is_pll_locked;      // as of the latest burst
    volatile bool has_overflowed;     // the FIFO has lost samples, and must be reset
    volatile bool is_out_of_step;     // a word had a tag that a full FIFO never gives
    volatile int32_t test_edge;       // the calibration signal's largest edge, in microvolts
} hl_max30003;

// Returns the sensor for hl_port. `queue` holds `capacity` samples; see hl_front_end_init(). All
// three pointers must stay valid.
hl_sensor hl_max30003_init(hl_max30003 *max, const hl_max30003_bus *bus, int32_t *queue,
                           uint16_t capacity);

// Converts and queues a burst. Call it from the interrupt.
void hl_max30003_take_burst(hl_max30003 *max, const hl_max30003_burst *burst);

#endif
