// Packs a bin of the trend for flash; docs/formats.md gives the bits.
#ifndef HL_PACKED_BIN_H
#define HL_PACKED_BIN_H

#include "link/messages.h"

// Bytes in a packed bin. Two weeks of them have to fit in 88 KiB.
#define HL_PACKED_BIN_SIZE 17

// The largest number of seconds that a packed bin can hold.
#define HL_BIN_SECONDS_MAX 511

// Packs a bin. A field that is too large for its bits saturates. In the rare bin whose ten beat
// counts are too large together, all beats in noise become unclassified.
void hl_bin_pack(const hl_msg_trend_bin *bin, uint8_t packed[HL_PACKED_BIN_SIZE]);

// The reverse. Any bytes give some bin.
void hl_bin_unpack(const uint8_t packed[HL_PACKED_BIN_SIZE], hl_msg_trend_bin *bin);

#endif
