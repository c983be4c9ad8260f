#include "sampling.h"

#include "stm32f4.h"

#define STREAM_0_FLAGS 0x3DU

// Room for three seconds of the largest blocks, which are an ADS1292R's 360 bytes.
#define HELD_SIZE (19 * 360)

static struct {
    const uint8_t *blocks;
    size_t block_size; // in bytes
    sampling_handler *take_block;
} stream;

static _Alignas(uint32_t) uint8_t held[HELD_SIZE];
static size_t held_size;

void sampling_start(uint32_t channel, volatile uint32_t *source, void *blocks, size_t item_size,
                    size_t count, sampling_handler *take_block) {
    stream.blocks = blocks;
    stream.block_size = item_size * count / 2;
    stream.take_block = take_block;
    const uint32_t size_code = item_size / 2;
    DMA2_S0PAR = (uint32_t)source;
    DMA2_S0M0AR = (uint32_t)blocks;
    DMA2_S0NDTR = count;
    DMA2_S0CR = channel << DMA2_S0CR_CHSEL_POS | size_code << DMA2_S0CR_PSIZE_POS |
                size_code << DMA2_S0CR_MSIZE_POS | DMA2_S0CR_MINC | DMA2_S0CR_CIRC |
                DMA2_S0CR_HTIE | DMA2_S0CR_TCIE;
    DMA2_S0CR |= DMA2_S0CR_EN;
    NVIC_SetPriority(DMA2_STREAM0_IRQ, IRQ_PRIORITY_LOW);
    NVIC_EnableIRQ(DMA2_STREAM0_IRQ);
}

// Stopping a stream sets its transfer-complete flag, which must not be mistaken for a full block.
void sampling_stop(void) {
    __disable_irq();
    DMA2_S0CR &= ~DMA2_S0CR_EN;
    while (DMA2_S0CR & DMA2_S0CR_EN) {
    }
    DMA2_LIFCR = STREAM_0_FLAGS;
    __enable_irq();
    __ISB();
}

// Acknowledges the stream's flags, and returns the block that is full, or null.
IN_RAM static const uint8_t *full_block(void) {
    const uint32_t flags = DMA2_LISR & (DMA2_LISR_HTIF0 | DMA2_LISR_TCIF0);
    DMA2_LIFCR = flags;
    __DMB();
    if (flags == 0) {
        return NULL;
    }
    main_loop_has_work = true;
    return &stream.blocks[flags & DMA2_LISR_TCIF0 ? stream.block_size : 0];
}

void sampling_interrupt(void) {
    const uint8_t *block = full_block();
    if (block != NULL) {
        stream.take_block(block);
    }
}

// The block is read as volatile, or the compiler would call memcpy(), which is in flash.
IN_RAM void sampling_hold_block(void) {
    if (stream.blocks == NULL || held_size + stream.block_size > HELD_SIZE) {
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
