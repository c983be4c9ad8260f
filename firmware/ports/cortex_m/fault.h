// A fault leaves a record in RAM that start-up does not clear, and resets the chip.
#ifndef HL_FAULT_H
#define HL_FAULT_H

#include "link/messages.h"

// If a fault caused the last reset, replaces `*reset` with its record. Then clears the record.
void fault_recall(hl_msg_reset *reset);

#endif
