// What log.c and log_rotation.c share.
#ifndef HL_LOG_FORMAT_H
#define HL_LOG_FORMAT_H

#include "storage/log.h"

#define HL_LOG_MAGIC 0x474C4C48U // "HLLG"
#define HL_LOG_VERSION 1

// The same in every version, so that any firmware can tell a newer log when it meets one.
typedef struct {
    uint32_t magic;
    uint16_t version;
    uint16_t worn;
    uint32_t sequence;
    uint32_t oldest; // the sequence number of the oldest segment in use
    uint32_t crc;
} hl_segment_header;

// The header is there twice, because a segment that loses it takes the latest records with it.
#define HL_HEADER_COPIES 2U
#define HL_FIRST_RECORD_AT (HL_HEADER_COPIES * (uint32_t)sizeof(hl_segment_header))

typedef struct {
    uint16_t type;
    uint16_t size;
    uint32_t key;
    uint32_t data_crc;
    uint32_t crc;
} hl_record_header;

static inline uint32_t hl_segment_start(const hl_log *log, uint32_t index) {
    return index * log->flash->segment_size;
}

static inline uint16_t hl_segment_bit(uint32_t index) {
    return (uint16_t)(1U << index);
}

// `offset` and `size` are multiples of 4.
bool hl_flash_is_erased(const hl_flash *flash, uint32_t offset, uint32_t size);

// False unless the flash was erased before, and holds the data after.
bool hl_flash_program(const hl_flash *flash, uint32_t offset, const void *data, uint32_t size);

bool hl_segment_read_header(const hl_log *log, uint32_t index, hl_segment_header *header);

// At the segment's end, it leaves `record->next` where free space begins.
bool hl_segment_next(const hl_log *log, hl_record *record);

bool hl_record_write(const hl_flash *flash, uint32_t offset, const hl_record *record);

#endif
