// Sends samples to the host.
#ifndef HL_SIGNAL_REPLY_H
#define HL_SIGNAL_REPLY_H

#include "link/reply.h"
#include "storage/signal_pack.h"

// Adds SIGNAL records with the chunk's samples from time `from` on, and returns how many samples
// fitted. Room is left for one chunk's BEAT records. The records' times count from `origin`.
uint32_t hl_reply_add_signal(hl_reply *reply, const hl_chunk *chunk, uint32_t from,
                             uint32_t origin);

#endif
