// Stream 0 of DMA2, which fills two blocks in turn for whichever front end the build has.
#ifndef HL_SAMPLING_H
#define HL_SAMPLING_H

#include <stddef.h>
#include <stdint.h>

// Four seconds, for samples may have to wait out the erase of a large sector and of a small one.
#define SAMPLE_QUEUE_CAPACITY 1024

// `item_size` is 1 or 2 bytes, and `count` covers both blocks.
void sampling_start(uint32_t channel, volatile uint32_t *source, void *blocks, size_t item_size,
                    size_t count);
void sampling_stop(void);

// For the interrupt: which block is full, or -1.
int sampling_take_block(void);

#endif
