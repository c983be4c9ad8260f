// SPI1, for a front end's bus. The bus drives CS itself.
#ifndef HL_SPI_H
#define HL_SPI_H

#include "gpio.h"
#include "sampling.h"

// Values of SPI1_CR1 for spi_configure(): a mode, or-ed with a speed.
#define SPI_MODE_0 0U
#define SPI_MODE_1 SPI1_CR1_CPHA
#define SPI_375_KHZ (6U << SPI1_CR1_BR_POS)
#define SPI_3_MHZ (3U << SPI1_CR1_BR_POS)

// Connects the pins, and starts the master.
void spi_init(pin sck, pin mosi, pin miso, uint32_t mode_and_speed);

// Changes the mode or the speed, between transfers.
void spi_configure(uint32_t mode_and_speed);

// Sets the pull on MISO, and waits for the pin to settle.
void spi_pull_miso(hl_pull pull);

// Sends `count` bytes, and replaces them with those received.
IN_RAM void spi_exchange(uint8_t *bytes, size_t count);

#endif
