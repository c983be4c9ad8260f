#include "signal_pack.h"

#define GROUP_BITS 7
#define MORE (1U << GROUP_BITS)
#define GROUPS_MAX 5

size_t hl_chunk_add(hl_chunk *chunk, int32_t previous, const int32_t *samples, size_t count) {
    uint8_t *out = &chunk->bytes[chunk->size];
    const uint8_t *const last_start = &chunk->bytes[HL_CHUNK_SIZE - GROUPS_MAX];
    size_t taken = 0;
    for (; taken < count && out <= last_start; taken++) {
        const uint32_t difference = (uint32_t)samples[taken] - (uint32_t)previous;
        previous = samples[taken];
        uint32_t code = (int32_t)difference < 0 ? ~(difference << 1) : difference << 1;
        for (; code >= MORE; code >>= GROUP_BITS) {
            *out++ = (uint8_t)(code | MORE);
        }
        *out++ = (uint8_t)code;
    }
    chunk->size = (uint16_t)(out - chunk->bytes);
    return taken;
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
