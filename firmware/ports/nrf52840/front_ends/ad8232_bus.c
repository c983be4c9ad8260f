// The AD8232 on the DK's Arduino header.
//
// RTC2's tick takes each sample through the PPI, and the end of one buffer starts the other.
#include "ad8232.h"
#include "board.h"
#include "nrf52840.h"

// On port 1. The output goes to A0, which is AIN1.
#define LO_PLUS_PIN 5  // D4
#define LO_MINUS_PIN 6 // D5

#define DK_SUPPLY_MV 3000
#define TICK_PRESCALER 130 // 250.14 Hz
#define PULL_US 20

#define SAMPLE_CHANNEL 0
#define RESTART_CHANNEL 1
#define ALL_CHANNELS (1U << SAMPLE_CHANNEL | 1U << RESTART_CHANNEL)

// Two seconds of samples. At worst, they wait while a segment of each episode log is erased.
#define QUEUE_CAPACITY 512

static hl_ad8232 ad;
static int32_t queue[QUEUE_CAPACITY];
static _Alignas(4) int16_t buffers[2][HL_FRONT_END_BLOCK];
static uint8_t filling;
static bool is_sampling;

static void pull_lead_off_pins(bool is_up) {
    const uint32_t pull = is_up ? P1_PIN_CNF_PULL_PULLUP : P1_PIN_CNF_PULL_PULLDOWN;
    P1_PIN_CNF(LO_PLUS_PIN) = pull;
    P1_PIN_CNF(LO_MINUS_PIN) = pull;
    wait_us(PULL_US);
}

static uint8_t read_lead_off_pins(void) {
    const uint32_t levels = P1_IN;
    return (uint8_t)((levels >> LO_PLUS_PIN & 1U) | (levels >> LO_MINUS_PIN & 1U) << 1);
}

// The converter has started on the other buffer, so this one is full. It is queued again
// afterwards.
void ad8232_interrupt(void) {
    if (!SAADC_EVENTS_STARTED) {
        return; // it was already pending when sampling stopped
    }
    clear_event(&SAADC_EVENTS_STARTED);
    const int16_t *full = buffers[filling];
    filling ^= 1U;
    __DMB();
    hl_ad8232_take_block(&ad, full);
    SAADC_RESULT_PTR = (uint32_t)full;
    main_loop_has_work = true;
}

static void start_sampling(void) {
    filling = 0;
    SAADC_RESULT_PTR = (uint32_t)buffers[0];
    clear_event(&SAADC_EVENTS_STARTED);
    SAADC_TASKS_START = 1;
    wait_for(&SAADC_EVENTS_STARTED);
    clear_event(&SAADC_EVENTS_STARTED);
    SAADC_RESULT_PTR = (uint32_t)buffers[1];
    SAADC_INTENSET = SAADC_INTENSET_STARTED_SET;
    PPI_CHENSET = ALL_CHANNELS;
    RTC2_TASKS_START = 1;
    is_sampling = true;
}

static void stop_sampling(void) {
    if (!is_sampling) {
        return;
    }
    __disable_irq();
    RTC2_TASKS_STOP = 1;
    PPI_CHENCLR = ALL_CHANNELS;
    SAADC_INTENCLR = SAADC_INTENCLR_STARTED_CLEAR;
    clear_event(&SAADC_EVENTS_STOPPED);
    SAADC_TASKS_STOP = 1;
    wait_for(&SAADC_EVENTS_STOPPED);
    clear_event(&SAADC_EVENTS_STARTED);
    __enable_irq();
    __ISB();
    is_sampling = false;
}

hl_sensor board_sensor(void) {
    static const hl_ad8232_bus bus = {DK_SUPPLY_MV, pull_lead_off_pins, read_lead_off_pins,
                                      start_sampling, stop_sampling};
    // A gain of 1/4 with a reference of VDD/4 makes the full scale equal the supply.
    SAADC_CH_CONFIG(0) =
        SAADC_CH_CONFIG_GAIN_GAIN1_4 | SAADC_CH_CONFIG_REFSEL_VDD1_4 | SAADC_CH_CONFIG_TACQ_10US;
    SAADC_CH_PSELP(0) = SAADC_CH_PSELP_PSELP_ANALOGINPUT1;
    SAADC_RESOLUTION = SAADC_RESOLUTION_VAL_12BIT;
    SAADC_RESULT_MAXCNT = HL_FRONT_END_BLOCK;
    SAADC_ENABLE = SAADC_ENABLE_ENABLE_ENABLED;

    RTC2_PRESCALER = TICK_PRESCALER;
    RTC2_EVTENSET = RTC2_EVTENSET_TICK_SET;
    connect(SAMPLE_CHANNEL, &RTC2_EVENTS_TICK, &SAADC_TASKS_SAMPLE);
    connect(RESTART_CHANNEL, &SAADC_EVENTS_END, &SAADC_TASKS_START);
    NVIC_EnableIRQ(SAADC_IRQ);
    return hl_ad8232_init(&ad, &bus, queue, QUEUE_CAPACITY);
}
