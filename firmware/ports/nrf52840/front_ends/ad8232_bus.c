// The AD8232 on the SAADC.
//
// The SAADC's DMA draws about 1.5 mA from START until STOP. So through the PPI, each tick of RTC2
// starts it, takes one sample and stops it again. The DMA cannot advance by itself from one start
// to the next, so a short interrupt moves each sample into the block.
#include "ad8232.h"
#include "board.h"
#include "nrf52840.h"
#include "pins.h"
#include "sampling.h"

#define TICK_PRESCALER 130 // 250.14 Hz
#define PULL_US 20

#define START_CHANNEL 0
#define SAMPLE_CHANNEL 1
#define STOP_CHANNEL 2
#define ALL_CHANNELS (1U << START_CHANNEL | 1U << SAMPLE_CHANNEL | 1U << STOP_CHANNEL)

#define CONVERSION_US 50 // a conversion that has begun has ended by then

static hl_ad8232 ad;
static int32_t queue[SAMPLE_QUEUE_CAPACITY];
static _Alignas(4) volatile int16_t result;
static int16_t block[HL_AD8232_BLOCK];
static uint8_t filled;

static void pull_lead_off_pins(hl_pull pull) {
    pin_as_input(BOARD_PIN_LO_PLUS, pull);
    pin_as_input(BOARD_PIN_LO_MINUS, pull);
    wait_us(PULL_US);
}

static uint8_t read_lead_off_pins(void) {
    return (uint8_t)(pin_read(BOARD_PIN_LO_PLUS) | pin_read(BOARD_PIN_LO_MINUS) << 1);
}

void saadc_interrupt(void) {
    if (!SAADC_EVENTS_END) {
        return; // it was already pending when sampling stopped
    }
    clear_event(&SAADC_EVENTS_END);
    block[filled++] = result;
    if (filled == HL_AD8232_BLOCK) {
        filled = 0;
        hl_ad8232_take_block(&ad, block);
        main_loop_has_work = true;
    }
}

static void start_sampling(void) {
    filled = 0;
    __DMB();
    PPI_CHENSET = ALL_CHANNELS;
    RTC2_TASKS_START = 1;
}

// The other two channels stay on, to finish any conversion and stop the converter.
static void stop_sampling(void) {
    __disable_irq();
    PPI_CHENCLR = 1U << START_CHANNEL;
    RTC2_TASKS_STOP = 1;
    wait_us(CONVERSION_US);
    clear_event(&SAADC_EVENTS_END);
    __enable_irq();
    __ISB();
}

hl_sensor board_sensor(void) {
    static const hl_ad8232_bus bus = {BOARD_SUPPLY_MV, pull_lead_off_pins, read_lead_off_pins,
                                      start_sampling, stop_sampling};
    // A gain of 1/4 with a reference of VDD/4 makes the full scale equal the supply.
    SAADC_CH_CONFIG(0) =
        SAADC_CH_CONFIG_GAIN_GAIN1_4 | SAADC_CH_CONFIG_REFSEL_VDD1_4 | SAADC_CH_CONFIG_TACQ_10US;
    SAADC_CH_PSELP(0) = SAADC_CH_PSELP_PSELP_ANALOGINPUT0 + BOARD_ANALOGUE_INPUT;
    SAADC_RESOLUTION = SAADC_RESOLUTION_VAL_12BIT;
    SAADC_RESULT_PTR = (uint32_t)&result;
    SAADC_RESULT_MAXCNT = 1;
    SAADC_INTENSET = SAADC_INTENSET_END_SET;
    SAADC_ENABLE = SAADC_ENABLE_ENABLE_ENABLED;

    RTC2_PRESCALER = TICK_PRESCALER;
    RTC2_EVTENSET = RTC2_EVTENSET_TICK_SET;
    connect(START_CHANNEL, &RTC2_EVENTS_TICK, &SAADC_TASKS_START);
    connect(SAMPLE_CHANNEL, &SAADC_EVENTS_STARTED, &SAADC_TASKS_SAMPLE);
    connect(STOP_CHANNEL, &SAADC_EVENTS_END, &SAADC_TASKS_STOP);
    NVIC_EnableIRQ(SAADC_IRQ);
    return hl_ad8232_init(&ad, &bus, queue, SAMPLE_QUEUE_CAPACITY);
}
