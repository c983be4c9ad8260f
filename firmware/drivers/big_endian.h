// Reads the 24-bit words that the front ends send.
#ifndef HL_BIG_ENDIAN_H
#define HL_BIG_ENDIAN_H

#include <limits.h>
#include <stdint.h>
#include <string.h>

// Returns the three bytes at `bytes` in the top of a word, so that a shift right extends the sign.
// It takes one load, which also reads the byte before them.
static inline int32_t hl_high_24_bits(const uint8_t *bytes) {
    uint32_t word;
    memcpy(&word, bytes - 1, sizeof word);
    return (int32_t)(__builtin_bswap32(word) << CHAR_BIT);
}

#endif
