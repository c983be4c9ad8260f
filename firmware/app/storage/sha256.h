// SHA-256 (FIPS 180-4) of a message that fits one block.
#ifndef HL_SHA256_H
#define HL_SHA256_H

#include <stddef.h>
#include <stdint.h>

// Bytes in a hash.
#define HL_SHA256_SIZE 32

// The most bytes that fit in one block with the padding.
#define HL_SHA256_MESSAGE_MAX 55

// Hashes `size` bytes, which must be at most HL_SHA256_MESSAGE_MAX.
void hl_sha256(const uint8_t *message, size_t size, uint8_t hash[HL_SHA256_SIZE]);

#endif
