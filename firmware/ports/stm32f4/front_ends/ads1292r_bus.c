// The ADS1292R on the Nucleo's Arduino header.
//
// DRDY's fall starts TIM1 for nine periods. In each, stream 2 of DMA2 writes a zero to SPI1, and
// stream 0 stores the byte that comes back. So the processor wakes only for a whole block.
#include "ads1292r.h"
#include "board.h"
#include "clock.h"
#include "pins.h"
#include "sampling.h"
#include "stm32f4.h"

static const pin reset_pin = {PORT_F, 14}; // D4
static const pin start_pin = {PORT_E, 11}; // D5
static const pin drdy_pin = {PORT_E, 9};   // D6, which is TIM1's channel 1
static const pin cs_pin = {PORT_F, 13};    // D7
static const pin mosi_pin = {PORT_A, 7};
static const pin miso_pin = {PORT_A, 6};
static const pin sck_pin = {PORT_A, 5};

#define TIM1_FUNCTION 1
#define SPI1_FUNCTION 5
#define SPI1_RX_CHANNEL 3U
#define TIM1_CH2_CHANNEL 6U
#define TO_PERIPHERAL 1U
#define STREAM_2_FLAGS 0x3D0000U

#define SPI_MODE_1 (SPI1_CR1_MSTR | SPI1_CR1_SSM | SPI1_CR1_SSI | SPI1_CR1_CPHA)
#define SPI_375_KHZ 6U
#define SPI_3_MHZ 3U

#define FROM_OWN_PIN 1U
#define FILTER_8_CLOCKS 3U
#define TRIGGER_IS_CHANNEL_1 5U
#define TRIGGER_STARTS_COUNTER 6U
#define BYTES_PER_SECOND 200000U
#define BYTE_PERIOD (TIMER_HZ / BYTES_PER_SECOND) // 5 us, of which a byte takes 2.7
#define FRAME_US 60

static hl_ads1292r ads;
static int32_t queue[SAMPLE_QUEUE_CAPACITY];
static uint8_t blocks[2][HL_FRONT_END_BLOCK * HL_ADS1292R_FRAME_SIZE];
static uint8_t zero;

static void select_chip(bool is_selected) {
    pin_write(cs_pin, !is_selected);
}

static void set_speed(uint32_t divider) {
    SPI1_CR1 &= ~SPI1_CR1_SPE;
    SPI1_CR1 = SPI_MODE_1 | divider << SPI1_CR1_BR_POS;
    SPI1_CR1 |= SPI1_CR1_SPE;
}

static void exchange(uint8_t *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        SPI1_DR = bytes[i];
        while (!(SPI1_SR & SPI1_SR_RXNE)) {
        }
        bytes[i] = (uint8_t)SPI1_DR;
    }
    while (SPI1_SR & SPI1_SR_BSY) {
    }
}

static void take_block(const void *block) {
    hl_ads1292r_take_block(&ads, block);
}

static void start_reading(void) {
    set_speed(SPI_3_MHZ);
    sampling_start(SPI1_RX_CHANNEL, &SPI1_DR, blocks, 1, sizeof blocks, take_block);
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
    sampling_stop();
    (void)SPI1_DR; // these two reads clear an overrun
    (void)SPI1_SR;
    set_speed(SPI_375_KHZ);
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
    static const hl_ads1292r_bus bus = {select_chip, exchange, wait_us, start_reading,
                                        stop_reading};
    enable_clocks(&RCC_AHB1ENR, RCC_AHB1ENR_DMA2EN);
    enable_clocks(&RCC_APB2ENR, RCC_APB2ENR_SPI1EN | RCC_APB2ENR_TIM1EN);
    pin_as_output(reset_pin, true);
    pin_as_output(start_pin, false);
    pin_as_output(cs_pin, true);
    pin_as_alternate(drdy_pin, TIM1_FUNCTION, PULL_UP);
    pin_as_alternate(miso_pin, SPI1_FUNCTION, PULL_DOWN);
    // These pulls hold the lines low while SPI1 is off for a change of speed.
    pin_as_alternate(mosi_pin, SPI1_FUNCTION, PULL_DOWN);
    pin_as_alternate(sck_pin, SPI1_FUNCTION, PULL_DOWN);
    set_speed(SPI_375_KHZ);
    set_up_timer();
    return hl_ads1292r_init(&ads, &bus, queue, SAMPLE_QUEUE_CAPACITY);
}
