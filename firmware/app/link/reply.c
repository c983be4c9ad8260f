#include "link/reply.h"

#include <string.h>

#define STATUS_AT sizeof(hl_msg_header)
#define RECORDS_AT (STATUS_AT + 1)

void hl_reply_begin(hl_reply *reply, const hl_msg_header *request) {
    const hl_msg_header header = {.version = HL_PROTOCOL_VERSION,
                                  .command = request->command | HL_REPLY_FLAG,
                                  .sequence = request->sequence};
    memcpy(reply->body, &header, sizeof header);
    hl_reply_clear(reply);
}

void hl_reply_clear(hl_reply *reply) {
    reply->size = RECORDS_AT;
}

size_t hl_reply_room(const hl_reply *reply) {
    return HL_FRAME_BODY_MAX - reply->size;
}

void hl_reply_add(hl_reply *reply, hl_tag tag, const void *fields, uint8_t size) {
    if (hl_reply_room(reply) < HL_RECORD_PREFIX_SIZE + size) {
        return;
    }
    reply->body[reply->size++] = tag;
    reply->body[reply->size++] = size;
    memcpy(&reply->body[reply->size], fields, size);
    reply->size += size;
}

void hl_reply_move(hl_reply *to, hl_reply *from) {
    memcpy(&to->body[RECORDS_AT], &from->body[RECORDS_AT], from->size - RECORDS_AT);
    to->size = from->size;
    hl_reply_clear(from);
}

size_t hl_reply_end(hl_reply *reply, hl_app_status status, uint8_t wire[HL_FRAME_WIRE_MAX]) {
    reply->body[STATUS_AT] = status;
    return hl_frame_write(reply->body, reply->size, wire);
}
