// The serial link on the DK's virtual COM port: UARTE0 with DMA, 1 Mbaud, 8N1.
//
// An armed receiver and its crystal cost about 0.6 mA, so both are off until the host's preamble
// pulls the line low, and go off again after two quiet seconds. Watching the line costs 15 uA, so
// that too waits until a host is holding it high.
#ifndef HL_UART_H
#define HL_UART_H

#include "port.h"

hl_serial uart_init(void);

// Powers the link up or down as needed. Call it from the main loop.
void uart_manage_power(void);

void uart_dma_interrupt(void);
void uart_wake_interrupt(void);

#endif
