// Frames: a body and its CRC-32, COBS-encoded, between zero bytes.
#ifndef HL_FRAME_H
#define HL_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "link/messages.h"

// Bytes of CRC after the body.
#define HL_FRAME_CRC_SIZE 4

// The most bytes in a body: a header and a payload.
#define HL_FRAME_BODY_MAX (sizeof(hl_msg_header) + HL_PAYLOAD_MAX)

// The most bytes in a frame before COBS encoding.
#define HL_FRAME_PLAIN_MAX (HL_FRAME_BODY_MAX + HL_FRAME_CRC_SIZE)

// The most data bytes in one COBS run.
#define HL_COBS_RUN_MAX 254

// The most bytes on the wire. COBS adds one byte, plus one for each full run; then come the two
// delimiters.
#define HL_FRAME_WIRE_MAX (HL_FRAME_PLAIN_MAX + 1 + HL_FRAME_PLAIN_MAX / HL_COBS_RUN_MAX + 2)

// An incremental frame decoder. Initialise it to all zeros.
typedef struct {
    // decoded bytes; sized to hold an outgoing frame too
    _Alignas(4) uint8_t body[HL_FRAME_WIRE_MAX];
    size_t length;    // bytes decoded so far
    uint8_t run_left; // bytes until the next COBS code
    bool zero_due;    // the current COBS run ends in a zero
    bool overflowed;  // the frame is too long, and will be discarded
} hl_frame_reader;

// Reads up to the end of the next valid frame, and returns the number of bytes used. If a frame
// ended, `*body_size` is its size and `reader->body` holds it until the next call; otherwise
// `*body_size` is 0.
size_t hl_frame_read(hl_frame_reader *reader, const uint8_t *bytes, size_t count,
                     size_t *body_size);

// Encodes `size` bytes of `body` into `wire`, and returns the encoded size in bytes. The CRC is
// appended to `body`, which needs HL_FRAME_CRC_SIZE spare bytes.
size_t hl_frame_write(uint8_t *body, size_t size, uint8_t wire[HL_FRAME_WIRE_MAX]);

#endif
