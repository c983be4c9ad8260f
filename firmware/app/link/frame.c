#include "link/frame.h"

#include <string.h>

#include "util/crc32.h"

// The COBS code of a full run, which is the only run not followed by a zero.
#define FULL_RUN_CODE (HL_COBS_RUN_MAX + 1)

static size_t close_frame(hl_frame_reader *reader) {
    const size_t length = reader->length;
    const bool complete = reader->run_left == 0 && !reader->overflowed;
    reader->length = 0;
    reader->run_left = 0;
    reader->zero_due = false;
    reader->overflowed = false;
    if (!complete || length < sizeof(hl_msg_header) + HL_FRAME_CRC_SIZE) {
        return 0;
    }
    const size_t size = length - HL_FRAME_CRC_SIZE;
    uint32_t crc;
    memcpy(&crc, &reader->body[size], sizeof crc);
    return crc == hl_crc32(reader->body, size) ? size : 0;
}

static void keep(hl_frame_reader *reader, uint8_t byte) {
    if (reader->length < HL_FRAME_PLAIN_MAX) {
        reader->body[reader->length++] = byte;
    } else {
        reader->overflowed = true;
    }
}

size_t hl_frame_read(hl_frame_reader *reader, const uint8_t *bytes, size_t count,
                     size_t *body_size) {
    size_t used = 0;
    size_t size = 0;
    while (used < count && size == 0) {
        const uint8_t byte = bytes[used++];
        if (byte == 0) {
            size = close_frame(reader);
        } else if (reader->run_left > 0) {
            keep(reader, byte);
            reader->run_left--;
        } else {
            if (reader->zero_due) {
                keep(reader, 0);
            }
            reader->run_left = (uint8_t)(byte - 1);
            reader->zero_due = byte != FULL_RUN_CODE;
        }
    }
    *body_size = size;
    return used;
}

size_t hl_frame_write(uint8_t *body, size_t size, uint8_t wire[HL_FRAME_WIRE_MAX]) {
    const uint32_t crc = hl_crc32(body, size);
    memcpy(&body[size], &crc, sizeof crc);

    wire[0] = 0; // a leading delimiter discards any noise before the frame
    size_t code_at = 1;
    size_t length = code_at + 1;
    for (size_t i = 0; i < size + sizeof crc; i++) {
        if (body[i] != 0) {
            wire[length++] = body[i];
        }
        if (body[i] == 0 || length - code_at == FULL_RUN_CODE) {
            wire[code_at] = (uint8_t)(length - code_at);
            code_at = length++;
        }
    }
    wire[code_at] = (uint8_t)(length - code_at);
    wire[length++] = 0;
    return length;
}
