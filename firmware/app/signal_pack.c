#include "signal_pack.h"

#define GROUP_BITS 7
#define MORE (1U << GROUP_BITS)
#define GROUPS_MAX 5

bool hl_chunk_is_full(const hl_chunk *chunk) {
    return chunk->size + GROUPS_MAX > HL_CHUNK_SIZE;
}

void hl_chunk_add(hl_chunk *chunk, int32_t sample) {
    const uint32_t difference = (uint32_t)sample - chunk->previous;
    uint32_t code = (int32_t)difference < 0 ? ~(difference << 1) : difference << 1;
    for (; code >= MORE; code >>= GROUP_BITS) {
        chunk->bytes[chunk->size++] = (uint8_t)(code | MORE);
    }
    chunk->bytes[chunk->size++] = (uint8_t)code;
    chunk->previous = (uint32_t)sample;
}

bool hl_chunk_next(hl_chunk_reader *reader, int32_t *sample) {
    uint32_t code = 0;
    for (size_t group = 0; group < GROUPS_MAX && reader->left > 0; group++) {
        const uint8_t byte = *reader->bytes++;
        reader->left--;
        code |= (byte & (MORE - 1)) << (group * GROUP_BITS);
        if (byte < MORE) {
            reader->previous += code & 1 ? ~(code >> 1) : code >> 1;
            *sample = (int32_t)reader->previous;
            return true;
        }
    }
    return false;
}
