// The serial link on the ST-LINK's virtual COM port: USART3, 1 Mbaud, 8N1, an interrupt a byte.
#ifndef HL_UART_H
#define HL_UART_H

#include "port.h"

hl_serial uart_init(void);

void uart_interrupt(void);

#endif
