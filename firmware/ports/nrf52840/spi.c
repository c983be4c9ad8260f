#include "spi.h"

#include "gpio.h"
#include "nrf52840.h"

void spi_init(pin sck, pin mosi, pin miso, uint32_t config) {
    pin_as_clock_output(sck);
    pin_as_output(mosi, false);
    pin_as_input(miso, HL_PULL_NONE);
    SPIM0_PSEL_SCK = sck;
    SPIM0_PSEL_MOSI = mosi;
    SPIM0_PSEL_MISO = miso;
    SPIM0_CONFIG = config;
    SPIM0_ENABLE = SPIM0_ENABLE_ENABLE_ENABLED;
}

void spi_begin(const uint8_t *send, size_t send_count, uint8_t *receive, size_t receive_count) {
    SPIM0_TXD_PTR = (uint32_t)send;
    SPIM0_TXD_MAXCNT = send_count;
    SPIM0_RXD_PTR = (uint32_t)receive;
    SPIM0_RXD_MAXCNT = receive_count;
    clear_event(&SPIM0_EVENTS_END);
    __DMB();
    SPIM0_TASKS_START = 1;
}

// The DMA reads each byte before it writes the one received in its place.
void spi_exchange(uint8_t *bytes, size_t count) {
    spi_begin(bytes, count, bytes, count);
    wait_for(&SPIM0_EVENTS_END);
    __DMB();
}
