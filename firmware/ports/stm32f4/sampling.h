// Stream 0 of DMA2, which fills two blocks in turn for whichever front end the build has.
#ifndef HL_SAMPLING_H
#define HL_SAMPLING_H

#include <stddef.h>
#include <stdint.h>

// Four seconds of samples, which may have to wait for the erase of a large sector and a small one.
#define SAMPLE_QUEUE_CAPACITY 1024

// Starts to copy from the register `source` into `blocks`, on the requests of this DMA channel.
// `item_size` is 1 or 2 bytes, and `count` is the number of items in both blocks together.
void sampling_start(uint32_t channel, volatile uint32_t *source, void *blocks, size_t item_size,
                    size_t count);

// Stops the stream, and discards any pending block.
void sampling_stop(void);

// Acknowledges the interrupt, and returns which block is full: 0, 1, or -1 for neither.
int sampling_take_block(void);

#endif
