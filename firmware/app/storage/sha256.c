#include "storage/sha256.h"

#include <limits.h>
#include <string.h>

#define ROUNDS 64
#define BLOCK_WORDS 16
#define STATE_WORDS 8
#define WORD_BYTES 4U
#define WORD_BITS 32U
#define END_OF_MESSAGE 0x80U

// The fractions of the square roots of the first 8 primes, and of the cube roots of the first 64.
static const uint32_t initial[STATE_WORDS] = {
    0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A, 0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19,
};
static const uint32_t round_constants[ROUNDS] = {
    0x428A2F98, 0x71374491, 0xB5C0FBCF, 0xE9B5DBA5, 0x3956C25B, 0x59F111F1, 0x923F82A4, 0xAB1C5ED5,
    0xD807AA98, 0x12835B01, 0x243185BE, 0x550C7DC3, 0x72BE5D74, 0x80DEB1FE, 0x9BDC06A7, 0xC19BF174,
    0xE49B69C1, 0xEFBE4786, 0x0FC19DC6, 0x240CA1CC, 0x2DE92C6F, 0x4A7484AA, 0x5CB0A9DC, 0x76F988DA,
    0x983E5152, 0xA831C66D, 0xB00327C8, 0xBF597FC7, 0xC6E00BF3, 0xD5A79147, 0x06CA6351, 0x14292967,
    0x27B70A85, 0x2E1B2138, 0x4D2C6DFC, 0x53380D13, 0x650A7354, 0x766A0ABB, 0x81C2C92E, 0x92722C85,
    0xA2BFE8A1, 0xA81A664B, 0xC24B8B70, 0xC76C51A3, 0xD192E819, 0xD6990624, 0xF40E3585, 0x106AA070,
    0x19A4C116, 0x1E376C08, 0x2748774C, 0x34B0BCB5, 0x391C0CB3, 0x4ED8AA4A, 0x5B9CCA4F, 0x682E6FF3,
    0x748F82EE, 0x78A5636F, 0x84C87814, 0x8CC70208, 0x90BEFFFA, 0xA4506CEB, 0xBEF9A3F7, 0xC67178F2,
};

// The standard's names for the words of the state.
enum {
    A,
    B,
    C,
    D,
    E,
    F,
    G,
    H
};

static uint32_t rotate(uint32_t word, uint32_t bits) {
    return word >> bits | word << (WORD_BITS - bits);
}

// Words are big-endian.
static uint32_t shift_of_byte(size_t index) {
    return (WORD_BYTES - 1 - (uint32_t)index % WORD_BYTES) * CHAR_BIT;
}

// The schedule is kept as a ring of its last 16 words. All rotations are the standard's.
static uint32_t scheduled(uint32_t words[BLOCK_WORDS], size_t round) {
    uint32_t *word = &words[round % BLOCK_WORDS];
    if (round >= BLOCK_WORDS) {
        const uint32_t early = words[(round - 15) % BLOCK_WORDS];
        const uint32_t late = words[(round - 2) % BLOCK_WORDS];
        *word += words[(round - 7) % BLOCK_WORDS];
        *word += rotate(early, 7) ^ rotate(early, 18) ^ early >> 3;
        *word += rotate(late, 17) ^ rotate(late, 19) ^ late >> 10;
    }
    return *word;
}

static void mix(uint32_t s[STATE_WORDS], uint32_t input) {
    const uint32_t choice = (s[E] & s[F]) ^ (~s[E] & s[G]);
    const uint32_t majority = (s[A] & s[B]) ^ (s[A] & s[C]) ^ (s[B] & s[C]);
    const uint32_t sigma_e = rotate(s[E], 6) ^ rotate(s[E], 11) ^ rotate(s[E], 25);
    const uint32_t sigma_a = rotate(s[A], 2) ^ rotate(s[A], 13) ^ rotate(s[A], 22);
    const uint32_t carried = s[H] + sigma_e + choice + input;
    memmove(&s[B], &s[A], (STATE_WORDS - 1) * sizeof *s);
    s[E] += carried;
    s[A] = carried + sigma_a + majority;
}

void hl_sha256(const uint8_t *message, size_t size, uint8_t hash[HL_SHA256_SIZE]) {
    uint32_t words[BLOCK_WORDS] = {[BLOCK_WORDS - 1] = (uint32_t)size * CHAR_BIT};
    for (size_t i = 0; i <= size; i++) {
        words[i / WORD_BYTES] |= (i < size ? message[i] : END_OF_MESSAGE) << shift_of_byte(i);
    }
    uint32_t state[STATE_WORDS];
    memcpy(state, initial, sizeof state);
    for (size_t round = 0; round < ROUNDS; round++) {
        mix(state, round_constants[round] + scheduled(words, round));
    }
    for (size_t i = 0; i < HL_SHA256_SIZE; i++) {
        hash[i] = (uint8_t)((state[i / WORD_BYTES] + initial[i / WORD_BYTES]) >> shift_of_byte(i));
    }
}
