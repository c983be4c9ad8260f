// Sends samples to the host.
#ifndef HL_SIGNAL_REPLY_H
#define HL_SIGNAL_REPLY_H

#include "link/reply.h"
#include "storage/signal_pack.h"

// Adds the chunk's samples from this time on, as far as they fit with room left for a chunk's
// beats, and returns how many. The records' times count from `origin`.
uint32_t hl_reply_add_signal(hl_reply *reply, const hl_chunk *chunk, uint32_t from,
                             uint32_t origin);

#endif
