// Frames: a body and its CRC-32, COBS-encoded, between zero bytes.
#ifndef HL_FRAME_H
#define HL_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "link/messages.h"

#define HL_FRAME_CRC_SIZE 4
#define HL_FRAME_BODY_MAX (sizeof(hl_msg_header) + HL_PAYLOAD_MAX)
#define HL_FRAME_PLAIN_MAX (HL_FRAME_BODY_MAX + HL_FRAME_CRC_SIZE)

// COBS adds one byte, and one more for each 254; then there are the two delimiters.
#define HL_FRAME_WIRE_MAX (HL_FRAME_PLAIN_MAX + 1 + HL_FRAME_PLAIN_MAX / 254 + 2)

// All zeros is its starting state.
typedef struct {
    _Alignas(4) uint8_t body[HL_FRAME_WIRE_MAX]; // between frames, it can hold one to be sent
    size_t length;
    uint8_t run_left; // bytes until the next COBS code
    bool zero_due;
    bool overflowed;
} hl_frame_reader;

// Reads up to the end of the next sound frame, and returns the number of bytes used. If there was
// one, `*body_size` is above 0 and `reader->body` holds it until the next call.
size_t hl_frame_read(hl_frame_reader *reader, const uint8_t *bytes, size_t count,
                     size_t *body_size);

// `body` needs HL_FRAME_CRC_SIZE spare bytes at its end. Returns the size on the wire.
size_t hl_frame_write(uint8_t *body, size_t size, uint8_t wire[HL_FRAME_WIRE_MAX]);

#endif
