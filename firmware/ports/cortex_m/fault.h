// A fault leaves a record in RAM that start-up does not clear, and resets the chip.
#ifndef HL_FAULT_H
#define HL_FAULT_H

#include "link/messages.h"

// Replaces `reset` if a fault caused it.
void fault_recall(hl_msg_reset *reset);

#endif
