// The stored data's part of the internal flash, through the NVMC.
#ifndef HL_FLASH_H
#define HL_FLASH_H

#include "port.h"

// Fills in the port's flash regions.
void flash_init(hl_port *port);

#endif
