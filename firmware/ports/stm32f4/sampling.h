// Passes a front end's blocks to its driver, even those that come while the code's flash is erased.
#ifndef HL_SAMPLING_H
#define HL_SAMPLING_H

#include <stddef.h>
#include <stdint.h>

// Four seconds of samples, which may have to wait for the erase of a large sector and a small one.
#define SAMPLE_QUEUE_CAPACITY 1024

// Marks a function that runs from RAM. It may call only others like it, and read no constant table.
#define IN_RAM __attribute__((section(".ram_code"), noinline))

// Returns a block that has become full since the last call, or null. It must be IN_RAM.
typedef const void *sampling_source(void);

// Takes a full block, in an interrupt or with interrupts masked.
typedef void sampling_handler(const void *block);

// Starts to pass blocks of `block_size` bytes from `source` to `take_block`.
void sampling_start(size_t block_size, sampling_source *source, sampling_handler *take_block);

// Stops that.
void sampling_stop(void);

// The handler for the interrupt that a full block raises.
void sampling_interrupt(void);

// Takes the interrupt's place while the code's flash is being erased: copies any full block aside.
void sampling_hold_block(void);

// Passes on the blocks that were held. Call it before interrupts are unmasked again.
void sampling_release_blocks(void);

#endif
