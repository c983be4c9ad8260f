// The ADS1292R on SPIM0.
//
// DRDY raises the GPIO's PORT event, which starts SPIM0 through the PPI, and its DMA advances by
// one frame each time. TIMER1 counts the frames. At the end of a block it disables that PPI
// channel, so that the DMA can never run past the buffer, and its interrupt then starts the next
// block.
#include "ads1292r.h"
#include "board.h"
#include "gpio.h"
#include "nrf52840.h"
#include "sampling.h"
#include "spi.h"

#define READ_CHANNEL 0
#define COUNT_CHANNEL 1
#define BREAK_CHANNEL 2
#define ALL_CHANNELS (1U << READ_CHANNEL | 1U << COUNT_CHANNEL | 1U << BREAK_CHANNEL)
#define READ_GROUP 0

#define FRAME_US 50 // a frame that is being read has ended by then
#define PULL_US 20

static hl_ads1292r ads;
static int32_t queue[SAMPLE_QUEUE_CAPACITY];
static uint8_t frames[HL_ADS1292R_BLOCK * HL_ADS1292R_FRAME_SIZE];

static void hold_reset(bool is_held) {
    pin_write(BOARD_PIN_RESET, !is_held);
}

static void pull_miso(hl_pull pull) {
    pin_as_input(BOARD_PIN_MISO, pull);
    wait_us(PULL_US);
}

static void select_chip(bool is_selected) {
    pin_write(BOARD_PIN_CS, !is_selected);
}

static void exchange(uint8_t *bytes, size_t count) {
    SPIM0_FREQUENCY = SPIM0_FREQUENCY_FREQUENCY_K500;
    SPIM0_RXD_LIST = SPIM0_RXD_LIST_LIST_DISABLED;
    spi_exchange(bytes, count);
}

static void begin_block(void) {
    SPIM0_RXD_PTR = (uint32_t)frames;
    PPI_CHENSET = ALL_CHANNELS;
}

void timer1_interrupt(void) {
    if (!TIMER1_EVENTS_COMPARE(0)) {
        return; // it was already pending when reading stopped
    }
    clear_event(&TIMER1_EVENTS_COMPARE(0));
    __DMB();
    hl_ads1292r_take_block(&ads, frames);
    begin_block();
    main_loop_has_work = true;
}

// With nothing to send, SPIM0 clocks out ORC, which is 0. The DMA draws its current for
// as long as a frame takes, and the datasheet has an example at 16 MHz.
static void start_reading(void) {
    SPIM0_FREQUENCY = SPIM0_FREQUENCY_FREQUENCY_M8;
    SPIM0_TXD_MAXCNT = 0;
    SPIM0_RXD_MAXCNT = HL_ADS1292R_FRAME_SIZE;
    SPIM0_RXD_LIST = SPIM0_RXD_LIST_LIST_ARRAYLIST;
    TIMER1_TASKS_CLEAR = 1;
    begin_block();
}

static void stop_reading(void) {
    __disable_irq();
    PPI_CHENCLR = ALL_CHANNELS;
    wait_us(FRAME_US);
    clear_event(&TIMER1_EVENTS_COMPARE(0));
    __enable_irq();
    __ISB();
}

static void set_up_pins(void) {
    pin_as_output(BOARD_PIN_RESET, true);
    pin_as_output(BOARD_PIN_START, false);
    pin_as_output(BOARD_PIN_CS, true);
    pin_as_port_event(BOARD_PIN_DRDY);
    spi_init(BOARD_PIN_SCK, BOARD_PIN_MOSI, BOARD_PIN_MISO, SPIM0_CONFIG_CPHA_TRAILING);
}

static void set_up_chain(void) {
    TIMER1_MODE = TIMER1_MODE_MODE_LOWPOWERCOUNTER;
    TIMER1_CC(0) = HL_ADS1292R_BLOCK;
    TIMER1_SHORTS = TIMER1_SHORTS_COMPARE0_CLEAR_ENABLED;
    TIMER1_INTENSET = TIMER1_INTENSET_COMPARE0_SET;
    TIMER1_TASKS_START = 1;

    connect(READ_CHANNEL, &GPIOTE_EVENTS_PORT, &SPIM0_TASKS_START);
    connect(COUNT_CHANNEL, &SPIM0_EVENTS_END, &TIMER1_TASKS_COUNT);
    connect(BREAK_CHANNEL, &TIMER1_EVENTS_COMPARE(0), &PPI_TASKS_CHG_DIS(READ_GROUP));
    PPI_CHG(READ_GROUP) = 1U << READ_CHANNEL;
    NVIC_EnableIRQ(TIMER1_IRQ);
}

hl_sensor board_sensor(void) {
    static const hl_ads1292r_bus bus = {hold_reset, pull_miso,     select_chip, exchange,
                                        wait_us,    start_reading, stop_reading};
    set_up_pins();
    set_up_chain();
    return hl_ads1292r_init(&ads, &bus, queue, SAMPLE_QUEUE_CAPACITY);
}
