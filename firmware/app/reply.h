// A reply being put together: a header, a status, then tagged records.
#ifndef HL_REPLY_H
#define HL_REPLY_H

#include "frame.h"

typedef struct {
    uint8_t body[HL_FRAME_PLAIN_MAX];
    size_t size;
} hl_reply;

void hl_reply_begin(hl_reply *reply, const hl_msg_header *request);

size_t hl_reply_room(const hl_reply *reply);

// Whoever causes records checks for room first.
void hl_reply_add(hl_reply *reply, uint8_t tag, const void *fields, uint8_t size);

// Returns the size on the wire.
size_t hl_reply_end(hl_reply *reply, uint8_t status, uint8_t wire[HL_FRAME_WIRE_MAX]);

#endif
