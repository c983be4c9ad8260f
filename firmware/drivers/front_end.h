// What all front ends share: the queue from their interrupt to the app, and the care of a chip that
// is missing, stuck or slow to start.
#ifndef HL_FRONT_END_H
#define HL_FRONT_END_H

#include "heartlock.h"
#include "port.h"

// Samples come in blocks of this many, and the processor sleeps between them.
#define HL_FRONT_END_BLOCK 40

// Each returns a sensor state.
typedef struct {
    const char *name;
    // STARTING or RUNNING if blocks will now come, and otherwise what is wrong.
    hl_sensor_state (*start)(void *chip);
    // Called after blocks have come. A fault stops the chip, and it is started again later.
    hl_sensor_state (*check)(void *chip);
    void (*stop)(void *chip);
} hl_chip_driver;

typedef struct {
    const hl_chip_driver *driver;
    void *chip;

    // One side writes each count, so that no masking is needed. They wrap.
    int32_t *queue;
    uint16_t capacity;
    volatile uint16_t written, read;
    volatile uint16_t blocks;
    volatile uint16_t constant_blocks; // in a row, saturating
    volatile bool leads_are_off;
    volatile uint32_t lost; // to a full queue
    uint32_t gaps_pending;

    hl_sensor_state state;
    bool has_begun, is_sampling, is_delivering;
    uint16_t blocks_seen;
    uint32_t due_ms;    // of the next start, or of the next block
    uint32_t filled_ms; // how far gap marks have kept the time
} hl_front_end;

// `capacity` is a power of two, and must cover the longest stall of the port's flash.
hl_sensor hl_front_end_init(hl_front_end *front_end, const hl_chip_driver *driver, void *chip,
                            int32_t *queue, uint16_t capacity);

// These two are for a driver's interrupt.

// A block has come, but it is not the wearer's signal.
void hl_front_end_skip_block(hl_front_end *front_end);

// It is constant if the converter gave one code throughout, which a working one never does.
void hl_front_end_put_block(hl_front_end *front_end, const int32_t samples[HL_FRONT_END_BLOCK],
                            bool is_constant);

#endif
