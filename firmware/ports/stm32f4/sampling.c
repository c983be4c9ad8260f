#include "sampling.h"

#include "cortex_m.h"

// Room for three seconds of the largest blocks, which are an ADS1292R's 360 bytes.
#define HELD_SIZE (19 * 360)

static struct {
    size_t block_size; // in bytes
    sampling_handler *take_block;
    sampling_source *volatile source; // null while stopped
} stream;

static _Alignas(uint32_t) uint8_t held[HELD_SIZE];
static size_t held_size;

void sampling_start(size_t block_size, sampling_source *source, sampling_handler *take_block) {
    stream.block_size = block_size;
    stream.take_block = take_block;
    __DMB();
    stream.source = source;
}

void sampling_stop(void) {
    stream.source = NULL;
    __DMB();
}

IN_RAM static const void *full_block(void) {
    const void *block = stream.source == NULL ? NULL : stream.source();
    if (block != NULL) {
        main_loop_has_work = true;
    }
    return block;
}

void sampling_interrupt(void) {
    const void *block = full_block();
    if (block != NULL) {
        stream.take_block(block);
    }
}

// The block is read as volatile, or the compiler would call memcpy(), which is in flash.
IN_RAM void sampling_hold_block(void) {
    if (held_size + stream.block_size > HELD_SIZE) {
        return;
    }
    const volatile uint8_t *block = full_block();
    for (size_t i = 0; block != NULL && i < stream.block_size; i++) {
        held[held_size++] = block[i];
    }
}

void sampling_release_blocks(void) {
    for (size_t at = 0; at < held_size; at += stream.block_size) {
        stream.take_block(&held[at]);
    }
    held_size = 0;
}
