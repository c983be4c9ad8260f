// Builds a reply: a header, a status, then tagged records.
#ifndef HL_REPLY_H
#define HL_REPLY_H

#include "link/frame.h"

// Bytes before a record's fields: its tag and its size.
#define HL_RECORD_PREFIX_SIZE 2U

// Bytes that a record of this message type takes in a reply.
#define HL_RECORD_SIZE(fields) (HL_RECORD_PREFIX_SIZE + sizeof(fields))

// A reply that is being built.
typedef struct {
    uint8_t body[HL_FRAME_PLAIN_MAX]; // with room for the CRC
    size_t size;                      // bytes in use
    uint8_t revision;                 // the HL_PROTOCOL_REVISION of the host that will read it
} hl_reply;

// Starts an empty reply to `request`. Leaves `revision` as it is.
void hl_reply_begin(hl_reply *reply, const hl_msg_header *request);

// Removes all records.
void hl_reply_clear(hl_reply *reply);

// Bytes left for more records.
size_t hl_reply_room(const hl_reply *reply);

// Appends a record with `size` bytes of fields. A record that does not fit is dropped, so a caller
// that can add many must check hl_reply_room() first.
void hl_reply_add(hl_reply *reply, hl_tag tag, const void *fields, uint8_t size);

// Moves all records of `from` into `to`, which must have none yet.
void hl_reply_move(hl_reply *to, hl_reply *from);

// Sets the status and encodes the frame into `wire`. Returns the encoded size in bytes.
size_t hl_reply_end(hl_reply *reply, hl_app_status status, uint8_t wire[HL_FRAME_WIRE_MAX]);

#endif
