#include "spi.h"

#define SPI1_FUNCTION 5
#define MASTER (SPI1_CR1_MSTR | SPI1_CR1_SSM | SPI1_CR1_SSI)
#define PULL_US 20

static pin miso_pin;

void spi_init(pin sck, pin mosi, pin miso, uint32_t mode_and_speed) {
    miso_pin = miso;
    enable_clocks(&RCC_APB2ENR, RCC_APB2ENR_SPI1EN);
    pin_as_alternate(miso, SPI1_FUNCTION, HL_PULL_NONE);
    // These pulls hold our own outputs low while SPI1 is off for a change of speed.
    pin_as_alternate(mosi, SPI1_FUNCTION, HL_PULL_DOWN);
    pin_as_alternate(sck, SPI1_FUNCTION, HL_PULL_DOWN);
    spi_configure(mode_and_speed);
}

void spi_configure(uint32_t mode_and_speed) {
    SPI1_CR1 &= ~SPI1_CR1_SPE;
    SPI1_CR1 = MASTER | mode_and_speed;
    SPI1_CR1 |= SPI1_CR1_SPE;
}

void spi_pull_miso(hl_pull pull) {
    pin_as_alternate(miso_pin, SPI1_FUNCTION, pull);
    wait_us(PULL_US);
}

IN_RAM void spi_exchange(uint8_t *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        SPI1_DR = bytes[i];
        while (!(SPI1_SR & SPI1_SR_RXNE)) {
        }
        bytes[i] = (uint8_t)SPI1_DR;
    }
    while (SPI1_SR & SPI1_SR_BSY) {
    }
}
