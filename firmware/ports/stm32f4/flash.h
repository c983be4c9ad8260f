// The stored data's part of the internal flash.
#ifndef HL_FLASH_H
#define HL_FLASH_H

#include "port.h"

// Fills in the port's flash regions.
void flash_init(hl_port *port);

// The flash controller's handler, which ends the sleep during an erase.
void flash_interrupt(void);

#endif
