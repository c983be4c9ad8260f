// The serial link on the ST-LINK's virtual COM port: USART3, 1 Mbaud, 8N1, an interrupt a byte.
#ifndef HL_UART_H
#define HL_UART_H

#include "port.h"

// Sets up the pins and starts to listen.
hl_serial uart_init(void);

// USART3's handler: receives and sends one byte.
void uart_interrupt(void);

#endif
