// The AD8232 on ADC1. TIM3's update triggers each conversion.
#include "ad8232.h"
#include "board.h"
#include "clock.h"
#include "dma_stream.h"
#include "gpio.h"

#define PULL_US 20

#define CHANNELS_PER_WORD 10U
#define SAMPLE_TIME_BITS 3U
#define SAMPLE_144_CYCLES 6U
#define CLOCK_BY_4 1U
#define TRIGGER_IS_TIM3 8U
#define ON_RISING_EDGE 1U
#define ADC1_DMA_CHANNEL 0U

#define TICKS_PER_SECOND 1000000U
#define UPDATE_IS_TRIGGER 2U

static hl_ad8232 ad;
static int32_t queue[SAMPLE_QUEUE_CAPACITY];
static int16_t blocks[2][HL_AD8232_BLOCK];

static void pull_lead_off_pins(hl_pull pull) {
    pin_as_input(BOARD_PIN_LO_PLUS, pull);
    pin_as_input(BOARD_PIN_LO_MINUS, pull);
    wait_us(PULL_US);
}

static uint8_t read_lead_off_pins(void) {
    return (uint8_t)(pin_read(BOARD_PIN_LO_PLUS) | pin_read(BOARD_PIN_LO_MINUS) << 1);
}

static void take_block(const void *block) {
    hl_ad8232_take_block(&ad, block);
}

static void start_sampling(void) {
    dma_stream_start(ADC1_DMA_CHANNEL, &ADC1_DR, blocks, sizeof(int16_t), 2 * HL_AD8232_BLOCK,
                     take_block);
    ADC1_SR = 0;
    ADC1_CR2 = ADC1_CR2_ADON | ADC1_CR2_DMA | ADC1_CR2_DDS |
               TRIGGER_IS_TIM3 << ADC1_CR2_EXTSEL_POS | ON_RISING_EDGE << ADC1_CR2_EXTEN_POS;
    TIM3_CR1 = TIM3_CR1_CEN;
}

static void stop_sampling(void) {
    TIM3_CR1 = 0;
    ADC1_CR2 = 0;
    dma_stream_stop();
}

hl_sensor board_sensor(void) {
    static const hl_ad8232_bus bus = {BOARD_SUPPLY_MV, pull_lead_off_pins, read_lead_off_pins,
                                      start_sampling, stop_sampling};
    enable_clocks(&RCC_AHB1ENR, RCC_AHB1ENR_DMA2EN);
    enable_clocks(&RCC_APB1ENR, RCC_APB1ENR_TIM3EN);
    enable_clocks(&RCC_APB2ENR, RCC_APB2ENR_ADC1EN);
    pin_as_analog(BOARD_PIN_OUTPUT);
    C_ADC_CCR = CLOCK_BY_4 << C_ADC_CCR_ADCPRE_POS;
    *(BOARD_ANALOGUE_INPUT < CHANNELS_PER_WORD ? &ADC1_SMPR2 : &ADC1_SMPR1) =
        SAMPLE_144_CYCLES << BOARD_ANALOGUE_INPUT % CHANNELS_PER_WORD * SAMPLE_TIME_BITS;
    ADC1_SQR1 = 0; // a sequence of one
    ADC1_SQR3 = BOARD_ANALOGUE_INPUT;

    TIM3_PSC = TIMER_HZ / TICKS_PER_SECOND - 1;
    TIM3_ARR = TICKS_PER_SECOND / HL_SAMPLE_RATE - 1;
    TIM3_EGR = TIM3_EGR_UG;
    TIM3_CR2 = UPDATE_IS_TRIGGER << TIM3_CR2_MMS_POS;
    return hl_ad8232_init(&ad, &bus, queue, SAMPLE_QUEUE_CAPACITY);
}
