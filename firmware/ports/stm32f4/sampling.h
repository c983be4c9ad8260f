// Stream 0 of DMA2, which fills two blocks in turn for whichever front end the build has.
#ifndef HL_SAMPLING_H
#define HL_SAMPLING_H

#include <stddef.h>
#include <stdint.h>

// Four seconds of samples, which may have to wait for the erase of a large sector and a small one.
#define SAMPLE_QUEUE_CAPACITY 1024

// Marks a function that runs from RAM. It may call only others like it, and read no constant table.
#define IN_RAM __attribute__((section(".ram_code"), noinline))

// Takes a full block, in an interrupt or with interrupts masked.
typedef void sampling_handler(const void *block);

// Starts to copy from the register `source` into `blocks`, on the requests of this DMA channel.
// `item_size` is 1 or 2 bytes, and `count` is the number of items in both blocks together.
void sampling_start(uint32_t channel, volatile uint32_t *source, void *blocks, size_t item_size,
                    size_t count, sampling_handler *take_block);

// Stops the stream, and discards any pending block.
void sampling_stop(void);

// The stream's handler, which passes on the block that is full.
void sampling_interrupt(void);

// Takes the interrupt's place while the code's flash is being erased: copies any full block aside.
void sampling_hold_block(void);

// Passes on the blocks that were held. Call it before interrupts are unmasked again.
void sampling_release_blocks(void);

#endif
