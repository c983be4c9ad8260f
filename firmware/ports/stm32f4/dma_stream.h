// Stream 0 of DMA2, which fills two blocks in turn for a front end that has no FIFO.
#ifndef HL_DMA_STREAM_H
#define HL_DMA_STREAM_H

#include "sampling.h"

// Starts to copy from the register `source` into `blocks`, on the requests of this DMA channel.
// `item_size` is 1 or 2 bytes, and `count` is the number of items in both blocks together.
void dma_stream_start(uint32_t channel, volatile uint32_t *source, void *blocks, size_t item_size,
                      size_t count, sampling_handler *take_block);

// Stops the stream, and discards any pending block.
void dma_stream_stop(void);

#endif
