// The serial link to the host: UARTE0 with DMA, 1 Mbaud, 8N1.
//
// The receiver and its crystal draw about 0.6 mA, so both are off until the host's preamble pulls
// the line low, and go off again after two quiet seconds. Edge detection on the line draws 15 uA,
// so it is enabled only while a connected host holds the line high.
#ifndef HL_UART_H
#define HL_UART_H

#include "port.h"

// Sets up the pins and starts to listen.
hl_serial uart_init(void);

// Powers the link up or down as needed. Call it from the main loop.
void uart_manage_power(void);

// UARTE0's handler: a receive buffer is full, or a frame has been sent.
void uart_dma_interrupt(void);

// For the GPIOTE's handler. Notes whether the host has pulled the line low while the receiver was
// off.
void uart_wake_interrupt(void);

#endif
