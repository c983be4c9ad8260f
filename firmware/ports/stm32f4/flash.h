// The stored data's part of the internal flash, which is bank 2.
#ifndef HL_FLASH_H
#define HL_FLASH_H

#include "port.h"

void flash_init(hl_port *port);

void flash_interrupt(void);

#endif
