// SPIM0, for a front end's bus. The bus drives CS itself.
#ifndef HL_SPI_H
#define HL_SPI_H

#include <stddef.h>

#include "pins.h"

// Connects the pins and enables the master. `config` is SPIM0_CONFIG's value, which sets the mode.
void spi_init(pin sck, pin mosi, pin miso, uint32_t config);

// Starts a transfer, which SPIM0_EVENTS_END ends. Zeros follow the bytes sent. Both buffers are in
// RAM, and may be the same.
void spi_begin(const uint8_t *send, size_t send_count, uint8_t *receive, size_t receive_count);

// Sends `count` bytes, waits, and replaces them with those received.
void spi_exchange(uint8_t *bytes, size_t count);

#endif
