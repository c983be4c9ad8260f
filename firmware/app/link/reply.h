// A reply being put together: a header, a status, then tagged records.
#ifndef HL_REPLY_H
#define HL_REPLY_H

#include "link/frame.h"

#define HL_RECORD_PREFIX_SIZE 2U
#define HL_RECORD_SIZE(fields) (HL_RECORD_PREFIX_SIZE + sizeof(fields))

typedef struct {
    uint8_t body[HL_FRAME_PLAIN_MAX];
    size_t size;
} hl_reply;

void hl_reply_begin(hl_reply *reply, const hl_msg_header *request);

// Leaves it with no records.
void hl_reply_clear(hl_reply *reply);

size_t hl_reply_room(const hl_reply *reply);

// Whoever causes records checks for room first.
void hl_reply_add(hl_reply *reply, hl_tag tag, const void *fields, uint8_t size);

// Gives a reply that has no records yet those of another.
void hl_reply_move(hl_reply *to, hl_reply *from);

// Returns the size on the wire.
size_t hl_reply_end(hl_reply *reply, hl_app_status status, uint8_t wire[HL_FRAME_WIRE_MAX]);

#endif
