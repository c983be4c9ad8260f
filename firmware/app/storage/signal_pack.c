#include "storage/signal_pack.h"

#include "util/fixed_point.h"

#define GROUP_BITS 7
#define CONTINUATION_BIT (1U << GROUP_BITS)
#define GROUPS_MAX 5
#define SIGN_BIT 31

// Samples that are packed after one check of the room.
#define BATCH 10

// From within this of zero, no chunk of two-byte steps reaches a mark.
#define FAR_FROM_MARKS (INT32_MAX / 4)

static uint32_t code_of(int32_t previous, int32_t sample) {
    const int32_t difference = (int32_t)((uint32_t)sample - (uint32_t)previous);
    return (uint32_t)difference << 1 ^ (uint32_t)(difference >> SIGN_BIT);
}

// Packs whole batches while they surely fit, and stops before a step that takes over two bytes, as
// one to a mark does. Returns the samples taken.
HL_NOINLINE static size_t pack_batches(hl_chunk *chunk, int32_t previous, const int32_t *samples,
                                       size_t count) {
    const size_t room = (size_t)(HL_CHUNK_SIZE - GROUPS_MAX - chunk->size) / 2;
    const int32_t *next = samples;
    const int32_t *const end = &samples[(count < room ? count : room) / BATCH * BATCH];
    uint8_t *out = &chunk->bytes[chunk->size];
    size_t i = BATCH;
    for (; next != end && i == BATCH; next += i, out += i) {
        HL_UNROLL(BATCH)
        for (i = 0; i < BATCH; i++) {
            const int32_t sample = next[i];
            uint32_t code = code_of(previous, sample);
            if (HL_UNLIKELY(code >= CONTINUATION_BIT)) {
                if (code >= CONTINUATION_BIT << GROUP_BITS) {
                    break;
                }
                out++[i] = (uint8_t)(code | CONTINUATION_BIT);
                code >>= GROUP_BITS;
            }
            out[i] = (uint8_t)code;
            previous = sample;
        }
    }
    chunk->size = (uint16_t)(out - chunk->bytes);
    return (size_t)(next - samples);
}

size_t hl_chunk_add(hl_chunk *chunk, int32_t previous, const int32_t *samples, size_t count,
                    bool *has_lead_off) {
    const size_t size_max = HL_CHUNK_SIZE - GROUPS_MAX; // with room for any sample
    size_t done = 0;
    if (chunk->size <= size_max && hl_is_within(previous, FAR_FROM_MARKS)) {
        done = pack_batches(chunk, previous, samples, count);
        previous = done > 0 ? samples[done - 1] : previous;
    }
    size_t size = chunk->size;
    while (done < count && size <= size_max) {
        uint32_t code = code_of(previous, samples[done]);
        previous = samples[done++];
        for (; code >= CONTINUATION_BIT; code >>= GROUP_BITS) {
            chunk->bytes[size++] = (uint8_t)(code | CONTINUATION_BIT);
        }
        chunk->bytes[size++] = (uint8_t)code;
        if (HL_UNLIKELY(previous <= HL_SAMPLE_END)) {
            *has_lead_off |= previous == HL_SAMPLE_LEAD_OFF;
            count = previous == HL_SAMPLE_END ? done : count;
        }
    }
    chunk->size = (uint16_t)size;
    return done;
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
