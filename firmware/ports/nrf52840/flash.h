// The vault's part of the internal flash, through the NVMC. The processor stalls while it works.
#ifndef HL_FLASH_H
#define HL_FLASH_H

#include "port.h"

hl_flash flash_vault(void);

#endif
