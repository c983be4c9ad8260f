// What all front ends share: the sample queue from their interrupt to the app, and the supervision
// of a chip that is missing, stuck or slow to start.
#ifndef HL_FRONT_END_H
#define HL_FRONT_END_H

#include "heartlock.h"
#include "port.h"

// One chip's operations. They are called from the main loop, with the driver's own state as `chip`.
typedef struct {
    const char *name; // for the host, up to 15 characters
    // Starts the chip. Returns STARTING or RUNNING if blocks will now come, and otherwise the
    // fault.
    hl_sensor_state (*start)(void *chip);
    // Returns the chip's state after blocks have come. After a fault the chip is stopped, and
    // restarted later.
    hl_sensor_state (*check)(void *chip);
    // Stops the chip, whether or not it started.
    void (*stop)(void *chip);
} hl_chip_driver;

// The queue and the supervisor. The volatile fields are shared with the interrupt. Each counter has
// one writer at a time, so interrupts need no masking.
typedef struct {
    const hl_chip_driver *driver; // the chip's operations
    void *chip;                   // passed to them

    int32_t *queue;                     // a ring of samples and marks
    uint16_t capacity;                  // of the ring, in samples
    volatile uint16_t written;          // samples queued so far; it wraps
    volatile uint16_t read;             // samples consumed so far; it wraps
    volatile uint16_t blocks;           // blocks received so far; it wraps
    volatile uint16_t constant_samples; // in a row, in blocks with only one code; saturating
    volatile bool leads_are_off;        // at the latest sample
    volatile uint32_t lost;             // samples dropped because the queue or the chip was full
    uint32_t gaps_pending;              // gap marks still to be queued in their place

    hl_sensor_state state; // as the host is told
    bool has_begun;        // the app has made its first peek()
    bool is_sampling;      // the chip is started, perhaps only for its self-test
    bool is_delivering;    // the interrupt fills the queue, not the main loop
    uint16_t blocks_seen;  // `blocks` at the last check
    uint32_t due_ms;       // the deadline for the next block, or the time of the next start
    uint32_t filled_ms;    // the time up to which the queue has been filled
} hl_front_end;

// Returns the sensor for hl_port. `capacity` is in samples: a power of two that covers the longest
// stall of the port's flash.
hl_sensor hl_front_end_init(hl_front_end *front_end, const hl_chip_driver *driver, void *chip,
                            int32_t *queue, uint16_t capacity);

// Counts a block that is not the wearer's signal, such as a self-test's. Call it from the
// interrupt.
void hl_front_end_skip_block(hl_front_end *front_end);

// Queues `count` gap marks for samples that the chip has lost. Call it from the interrupt.
void hl_front_end_lose_block(hl_front_end *front_end, size_t count);

// Queues a block of microvolts and marks. `is_constant` says that the converter gave one code
// throughout, which a working one never does. Call it from the interrupt.
void hl_front_end_put_block(hl_front_end *front_end, const int32_t *samples, size_t count,
                            bool is_constant);

#endif
