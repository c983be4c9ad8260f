// The ADS1292R on SPI1.
//
// DRDY's fall starts TIM1 for nine periods. In each, stream 2 of DMA2 writes a zero to SPI1, and
// stream 0 stores the byte that comes back. So the processor wakes only for a whole block.
#include "ads1292r.h"
#include "board.h"
#include "clock.h"
#include "dma_stream.h"
#include "spi.h"

#define TIM1_FUNCTION 1
#define SPI1_RX_CHANNEL 3U
#define TIM1_CH2_CHANNEL 6U
#define TO_PERIPHERAL 1U
#define STREAM_2_FLAGS 0x3D0000U

#define FROM_OWN_PIN 1U
#define FILTER_8_CLOCKS 3U
#define TRIGGER_IS_CHANNEL_1 5U
#define TRIGGER_STARTS_COUNTER 6U
#define BYTES_PER_SECOND 200000U
#define BYTE_PERIOD (TIMER_HZ / BYTES_PER_SECOND) // 5 us, of which a byte takes 2.7
#define FRAME_US 60

static hl_ads1292r ads;
static int32_t queue[SAMPLE_QUEUE_CAPACITY];
static uint8_t blocks[2][HL_ADS1292R_BLOCK * HL_ADS1292R_FRAME_SIZE];
static uint8_t zero;

static void hold_reset(bool is_held) {
    pin_write(BOARD_PIN_RESET, !is_held);
}

static void select_chip(bool is_selected) {
    pin_write(BOARD_PIN_CS, !is_selected);
}

static void take_block(const void *block) {
    hl_ads1292r_take_block(&ads, block);
}

static void start_reading(void) {
    spi_configure(SPI_MODE_1 | SPI_3_MHZ);
    dma_stream_start(SPI1_RX_CHANNEL, &SPI1_DR, blocks, 1, sizeof blocks, take_block);
    SPI1_CR2 = SPI1_CR2_RXDMAEN;

    DMA2_LIFCR = STREAM_2_FLAGS;
    DMA2_S2PAR = (uint32_t)&SPI1_DR;
    DMA2_S2M0AR = (uint32_t)&zero;
    DMA2_S2NDTR = HL_ADS1292R_FRAME_SIZE;
    DMA2_S2CR = TIM1_CH2_CHANNEL << DMA2_S2CR_CHSEL_POS | TO_PERIPHERAL << DMA2_S2CR_DIR_POS |
                DMA2_S2CR_CIRC;
    DMA2_S2CR |= DMA2_S2CR_EN;
    TIM1_DIER = TIM1_DIER_CC2DE;
    TIM1_SMCR = TRIGGER_IS_CHANNEL_1 << TIM1_SMCR_TS_POS | TRIGGER_STARTS_COUNTER
                                                               << TIM1_SMCR_SMS_POS;
}

// Waits for any frame that has begun.
static void stop_reading(void) {
    TIM1_SMCR = TRIGGER_IS_CHANNEL_1 << TIM1_SMCR_TS_POS;
    wait_us(FRAME_US);
    TIM1_DIER = 0;
    DMA2_S2CR &= ~DMA2_S2CR_EN;
    while (DMA2_S2CR & DMA2_S2CR_EN) {
    }
    SPI1_CR2 = 0;
    dma_stream_stop();
    (void)SPI1_DR; // these two reads clear an overrun
    (void)SPI1_SR;
    spi_configure(SPI_MODE_1 | SPI_375_KHZ);
}

// In one-pulse mode the timer stops at its next update, which the repetition counter delays until a
// whole frame has been clocked.
static void set_up_timer(void) {
    TIM1_CCMR1_INPUT = FROM_OWN_PIN << TIM1_CCMR1_INPUT_CC1S_POS | FILTER_8_CLOCKS
                                                                       << TIM1_CCMR1_INPUT_IC1F_POS;
    TIM1_CCER = TIM1_CCER_CC1P;
    TIM1_SMCR = TRIGGER_IS_CHANNEL_1 << TIM1_SMCR_TS_POS;
    TIM1_ARR = BYTE_PERIOD - 1;
    TIM1_CCR2 = 1;
    TIM1_RCR = HL_ADS1292R_FRAME_SIZE - 1;
    TIM1_EGR = TIM1_EGR_UG;
    TIM1_CR1 = TIM1_CR1_OPM;
}

hl_sensor board_sensor(void) {
    static const hl_ads1292r_bus bus = {hold_reset, spi_pull_miso, select_chip, spi_exchange,
                                        wait_us,    start_reading, stop_reading};
    enable_clocks(&RCC_AHB1ENR, RCC_AHB1ENR_DMA2EN);
    enable_clocks(&RCC_APB2ENR, RCC_APB2ENR_TIM1EN);
    pin_as_output(BOARD_PIN_RESET, true);
    pin_as_output(BOARD_PIN_START, false);
    pin_as_output(BOARD_PIN_CS, true);
    pin_as_alternate(BOARD_PIN_DRDY, TIM1_FUNCTION, HL_PULL_NONE);
    spi_init(BOARD_PIN_SCK, BOARD_PIN_MOSI, BOARD_PIN_MISO, SPI_MODE_1 | SPI_375_KHZ);
    set_up_timer();
    return hl_ads1292r_init(&ads, &bus, queue, SAMPLE_QUEUE_CAPACITY);
}
