// The ADS1292R on the DK's Arduino header.
//
// DRDY raises the GPIO's PORT event, which starts SPIM0 through the PPI, and its DMA advances by
// one frame each time. TIMER1 counts the frames. At the end of a block it disables that PPI
// channel, so that the DMA can never run past the buffer, and its interrupt then starts the next
// block.
#include "ads1292r.h"
#include "board.h"
#include "nrf52840.h"

// All on port 1.
#define RESET_PIN 5 // D4
#define START_PIN 6 // D5
#define DRDY_PIN 7  // D6
#define CS_PIN 8    // D7
#define MOSI_PIN 13
#define MISO_PIN 14
#define SCK_PIN 15
#define PORT_1 32U

#define READ_CHANNEL 0
#define COUNT_CHANNEL 1
#define BREAK_CHANNEL 2
#define ALL_CHANNELS (1U << READ_CHANNEL | 1U << COUNT_CHANNEL | 1U << BREAK_CHANNEL)
#define READ_GROUP 0

#define FRAME_US 50 // a frame that is being read has ended by then

// Two seconds of samples. At worst, they wait while a segment of each episode log is erased.
#define QUEUE_CAPACITY 512

static hl_ads1292r ads;
static int32_t queue[QUEUE_CAPACITY];
static uint8_t frames[HL_FRONT_END_BLOCK * HL_ADS1292R_FRAME_SIZE];

static void select_chip(bool is_selected) {
    if (is_selected) {
        P1_OUTCLR = 1U << CS_PIN;
    } else {
        P1_OUTSET = 1U << CS_PIN;
    }
}

// The DMA reads each byte before it writes the one received in its place.
static void exchange(uint8_t *bytes, size_t count) {
    SPIM0_FREQUENCY = SPIM0_FREQUENCY_FREQUENCY_K500;
    SPIM0_RXD_LIST = SPIM0_RXD_LIST_LIST_DISABLED;
    SPIM0_TXD_PTR = (uint32_t)bytes;
    SPIM0_TXD_MAXCNT = count;
    SPIM0_RXD_PTR = (uint32_t)bytes;
    SPIM0_RXD_MAXCNT = count;
    clear_event(&SPIM0_EVENTS_END);
    __DMB();
    SPIM0_TASKS_START = 1;
    wait_for(&SPIM0_EVENTS_END);
    __DMB();
}

static void begin_block(void) {
    SPIM0_RXD_PTR = (uint32_t)frames;
    PPI_CHENSET = ALL_CHANNELS;
}

void ads1292r_interrupt(void) {
    if (!TIMER1_EVENTS_COMPARE(0)) {
        return; // it was already pending when reading stopped
    }
    clear_event(&TIMER1_EVENTS_COMPARE(0));
    __DMB();
    hl_ads1292r_take_block(&ads, frames);
    begin_block();
    main_loop_has_work = true;
}

// With nothing to send, SPIM0 clocks out ORC, which is 0.
static void start_reading(void) {
    SPIM0_FREQUENCY = SPIM0_FREQUENCY_FREQUENCY_M4;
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
    P1_OUTSET = 1U << RESET_PIN | 1U << CS_PIN;
    P1_OUTCLR = 1U << START_PIN | 1U << MOSI_PIN | 1U << SCK_PIN;
    const uint32_t output = P1_PIN_CNF_DIR_OUTPUT | P1_PIN_CNF_INPUT_DISCONNECT;
    P1_PIN_CNF(RESET_PIN) = output;
    P1_PIN_CNF(START_PIN) = output;
    P1_PIN_CNF(CS_PIN) = output;
    P1_PIN_CNF(MOSI_PIN) = output;
    P1_PIN_CNF(SCK_PIN) = P1_PIN_CNF_DIR_OUTPUT; // SPIM0 reads its own clock back
    P1_PIN_CNF(MISO_PIN) = P1_PIN_CNF_PULL_PULLDOWN;
    P1_PIN_CNF(DRDY_PIN) = P1_PIN_CNF_PULL_PULLUP | P1_PIN_CNF_SENSE_LOW;
}

static void set_up_chain(void) {
    SPIM0_PSEL_SCK = PORT_1 + SCK_PIN;
    SPIM0_PSEL_MOSI = PORT_1 + MOSI_PIN;
    SPIM0_PSEL_MISO = PORT_1 + MISO_PIN;
    SPIM0_CONFIG = SPIM0_CONFIG_CPHA_TRAILING;
    SPIM0_ENABLE = SPIM0_ENABLE_ENABLE_ENABLED;

    TIMER1_MODE = TIMER1_MODE_MODE_LOWPOWERCOUNTER;
    TIMER1_CC(0) = HL_FRONT_END_BLOCK;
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
    static const hl_ads1292r_bus bus = {select_chip, exchange, wait_us, start_reading,
                                        stop_reading};
    set_up_pins();
    set_up_chain();
    return hl_ads1292r_init(&ads, &bus, queue, QUEUE_CAPACITY);
}
