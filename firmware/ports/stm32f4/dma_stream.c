#include "dma_stream.h"

#include "stm32f4.h"

#define STREAM_0_FLAGS 0x3DU

static const uint8_t *halves[2];

// Acknowledges the stream's flags.
IN_RAM static const void *full_half(void) {
    const uint32_t flags = DMA2_LISR & (DMA2_LISR_HTIF0 | DMA2_LISR_TCIF0);
    DMA2_LIFCR = flags;
    __DMB();
    return flags == 0 ? NULL : halves[(flags & DMA2_LISR_TCIF0) != 0];
}

void dma_stream_start(uint32_t channel, volatile uint32_t *source, void *blocks, size_t item_size,
                      size_t count, sampling_handler *take_block) {
    const size_t block_size = item_size * count / 2;
    halves[0] = blocks;
    halves[1] = halves[0] + block_size;
    sampling_start(block_size, full_half, take_block);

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
void dma_stream_stop(void) {
    __disable_irq();
    DMA2_S0CR &= ~DMA2_S0CR_EN;
    while (DMA2_S0CR & DMA2_S0CR_EN) {
    }
    DMA2_LIFCR = STREAM_0_FLAGS;
    sampling_stop();
    __enable_irq();
    __ISB();
}
