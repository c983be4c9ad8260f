// The MAX30003 on SPIM0.
//
// INTB's fall raises the PORT event. Its interrupt starts to read STATUS, the end of that transfer
// starts the FIFO's, and the processor sleeps through both.
#include "board.h"
#include "gpio.h"
#include "max30003.h"
#include "nrf52840.h"
#include "sampling.h"
#include "spi.h"

#define SPI_MODE_0 0U
#define PULL_US 20

static hl_max30003 max;
static int32_t queue[SAMPLE_QUEUE_CAPACITY];
static hl_max30003_burst burst;

static enum {
    NOT_READING,
    AWAITING_INTB,
    READING_STATUS,
    READING_FIFO
} step;

static void transfer(uint8_t *bytes, size_t count) {
    pin_write(BOARD_PIN_CS, false);
    spi_exchange(bytes, count);
    pin_write(BOARD_PIN_CS, true);
}

static void pull_miso(hl_pull pull) {
    pin_as_input(BOARD_PIN_MISO, pull);
    wait_us(PULL_US);
}

static void begin_read(uint8_t command, uint8_t *bytes, size_t count) {
    bytes[0] = command;
    pin_write(BOARD_PIN_CS, false);
    spi_begin(bytes, 1, bytes, count);
}

void port_event_interrupt(void) {
    if (!GPIOTE_EVENTS_PORT) {
        return; // the UART's wake-up shares the interrupt
    }
    clear_event(&GPIOTE_EVENTS_PORT);
    if (step == AWAITING_INTB) {
        step = READING_STATUS;
        begin_read(HL_MAX30003_READ_STATUS, burst.status, sizeof burst.status);
    }
}

void spim0_interrupt(void) {
    if (step < READING_STATUS || !SPIM0_EVENTS_END) {
        return; // it was already pending when reading stopped
    }
    clear_event(&SPIM0_EVENTS_END);
    pin_write(BOARD_PIN_CS, true);
    if (step == READING_STATUS) {
        step = READING_FIFO;
        begin_read(HL_MAX30003_READ_FIFO, burst.fifo, sizeof burst.fifo);
        return;
    }
    step = AWAITING_INTB;
    __DMB();
    burst.is_intb_still_low = !pin_read(BOARD_PIN_INTB);
    hl_max30003_take_burst(&max, &burst);
    main_loop_has_work = true;
}

static void start_reading(void) {
    clear_event(&SPIM0_EVENTS_END);
    clear_event(&GPIOTE_EVENTS_PORT);
    step = AWAITING_INTB;
    __DMB();
    SPIM0_INTENSET = SPIM0_INTENSET_END_SET;
    GPIOTE_INTENSET = GPIOTE_INTENSET_PORT_SET;
}

static void stop_reading(void) {
    __disable_irq();
    GPIOTE_INTENCLR = GPIOTE_INTENCLR_PORT_CLEAR;
    SPIM0_INTENCLR = SPIM0_INTENCLR_END_CLEAR;
    if (step >= READING_STATUS) {
        wait_for(&SPIM0_EVENTS_END);
        pin_write(BOARD_PIN_CS, true);
    }
    step = NOT_READING;
    __enable_irq();
    __ISB();
}

hl_sensor board_sensor(void) {
    static const hl_max30003_bus bus = {transfer, pull_miso, wait_us, start_reading, stop_reading};
    pin_as_output(BOARD_PIN_CS, true);
    pin_as_port_event(BOARD_PIN_INTB);
    spi_init(BOARD_PIN_SCK, BOARD_PIN_MOSI, BOARD_PIN_MISO, SPI_MODE_0);
    SPIM0_FREQUENCY = SPIM0_FREQUENCY_FREQUENCY_M4;
    NVIC_EnableIRQ(SPIM0_IRQ);
    return hl_max30003_init(&max, &bus, queue, SAMPLE_QUEUE_CAPACITY);
}
