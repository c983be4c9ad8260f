#include "storage/signal_pack.h"

#include "util/compiler.h"

#define GROUP_BITS 7
#define CONTINUATION_BIT (1U << GROUP_BITS)
#define GROUPS_MAX 5
#define SIGN_BIT 31

size_t hl_chunk_add(hl_chunk *chunk, int32_t previous, const int32_t *samples, size_t count) {
    uint8_t *out = &chunk->bytes[chunk->size];
    const int32_t *next = samples;
    // Each pass takes as many samples as fit in the worst case, so the inner loop needs no bounds
    // check.
    for (;;) {
        const size_t room = (size_t)(&chunk->bytes[HL_CHUNK_SIZE] - out) / GROUPS_MAX;
        const size_t left = count - (size_t)(next - samples);
        const int32_t *const end = next + (left < room ? left : room);
        if (next == end) {
            break;
        }
        HL_UNROLL(4)
        while (next != end) {
            const int32_t sample = *next++;
            const int32_t difference = (int32_t)((uint32_t)sample - (uint32_t)previous);
            previous = sample;
            uint32_t code = (uint32_t)difference << 1 ^ (uint32_t)(difference >> SIGN_BIT);
            for (; HL_UNLIKELY(code >= CONTINUATION_BIT); code >>= GROUP_BITS) {
                *out++ = (uint8_t)(code | CONTINUATION_BIT);
            }
            *out++ = (uint8_t)code;
        }
    }
    chunk->size = (uint16_t)(out - chunk->bytes);
    return (size_t)(next - samples);
}

bool hl_chunk_next(hl_chunk_reader *reader, int32_t *sample) {
    uint32_t code = 0;
    for (size_t group = 0; group < GROUPS_MAX && reader->left > 0; group++) {
        const uint8_t byte = *reader->bytes++;
        reader->left--;
        code |= (byte & (CONTINUATION_BIT - 1)) << (group * GROUP_BITS);
        if (byte < CONTINUATION_BIT) {
            reader->previous += code & 1 ? ~(code >> 1) : code >> 1;
            *sample = (int32_t)reader->previous;
            return true;
        }
    }
    return false;
}
