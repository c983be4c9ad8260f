#include "reply.h"

#include <string.h>

#define STATUS_AT sizeof(hl_msg_header)
#define RECORD_PREFIX_SIZE 2U

void hl_reply_begin(hl_reply *reply, const hl_msg_header *request) {
    const hl_msg_header header = {.version = HL_PROTOCOL_VERSION,
                                  .command = request->command | HL_REPLY_FLAG,
                                  .sequence = request->sequence};
    memcpy(reply->body, &header, sizeof header);
    reply->size = STATUS_AT + 1;
}

size_t hl_reply_room(const hl_reply *reply) {
    return HL_FRAME_BODY_MAX - reply->size;
}

void hl_reply_add(hl_reply *reply, uint8_t tag, const void *fields, uint8_t size) {
    if (hl_reply_room(reply) < RECORD_PREFIX_SIZE + size) {
        return;
    }
    reply->body[reply->size++] = tag;
    reply->body[reply->size++] = size;
    memcpy(&reply->body[reply->size], fields, size);
    reply->size += size;
}

size_t hl_reply_end(hl_reply *reply, uint8_t status, uint8_t wire[HL_FRAME_WIRE_MAX]) {
    reply->body[STATUS_AT] = status;
    return hl_frame_write(reply->body, reply->size, wire);
}
