// The log's layout in flash, and the helpers that the log's files share.
#ifndef HL_LOG_FORMAT_H
#define HL_LOG_FORMAT_H

#include "storage/log_state.h"

// Starts a segment's header: "HLLG" in little-endian.
#define HL_LOG_MAGIC 0x474C4C48U

// Bytes that are programmed at once.
#define HL_FLASH_WORD 4U

// Starts each segment. Its layout is the same in every version, so that any firmware can recognise
// a newer log.
typedef struct {
    uint32_t magic;    // HL_LOG_MAGIC
    uint16_t version;  // HL_LOG_VERSION of the writer
    uint16_t worn;     // a bit for each segment that has failed
    uint32_t sequence; // rises by 1 with each segment opened, and wraps
    uint32_t oldest;   // the sequence number of the oldest segment in use
    uint32_t crc;      // CRC-32 of the fields above
} hl_segment_header;

// The header is written twice, because losing it would lose all of the segment's records.
#define HL_HEADER_COPIES 2U

// Byte offset of a segment's first record.
#define HL_FIRST_RECORD_AT (HL_HEADER_COPIES * (uint32_t)sizeof(hl_segment_header))

// Precedes each record's data, which is padded to a whole word.
typedef struct {
    uint16_t type;     // as in hl_record
    uint16_t size;     // of the data, in bytes
    uint32_t key;      // as in hl_record
    uint32_t data_crc; // CRC-32 of the data
    uint32_t crc;      // CRC-32 of the fields above
} hl_record_header;

// Rounds a number of bytes up.
static inline uint32_t hl_in_whole_words(size_t size) {
    return (uint32_t)((size + HL_FLASH_WORD - 1) / HL_FLASH_WORD * HL_FLASH_WORD);
}

// Byte offset of a segment in the log's region.
static inline uint32_t hl_segment_start(const hl_log *log, uint32_t index) {
    return index * log->flash->segment_size;
}

// A segment's bit in a set such as `worn`.
static inline uint16_t hl_segment_bit(uint32_t index) {
    return (uint16_t)(1U << index);
}

// True if all `size` bytes at `offset` read as erased. Both are multiples of 4.
bool hl_flash_is_erased(const hl_flash *flash, uint32_t offset, uint32_t size);

// Programs `size` bytes at `offset`. False if they were not erased before, or do not read back.
bool hl_flash_program(const hl_flash *flash, uint32_t offset, const void *data, uint32_t size);

// Reads a segment's header. False if neither copy is valid.
bool hl_segment_read_header(const hl_log *log, uint32_t index, hl_segment_header *header);

// Advances `record` within its segment. At the end, returns false and leaves `record->next` where
// the free space begins.
bool hl_segment_next(const hl_log *log, hl_record *record);

// The same, for a log of entries.
bool hl_segment_next_entry(const hl_log *log, hl_record *record);

// Ends an append: moves the log's end past it or, if it was not written, marks the segment as worn.
hl_app_status hl_log_advance(hl_log *log, uint32_t footprint, bool is_written);

// Writes a record's header and data at `offset`. False if the flash failed.
bool hl_record_write(const hl_flash *flash, uint32_t offset, const hl_record *record);

#endif
