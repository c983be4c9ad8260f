// Entries: records of a fixed size for each type, with 3 bytes of overhead instead of 16.
//
// An entry is its type, its data, zeros up to two bytes short of a whole word, and a 16-bit check.
#include <string.h>

#include "storage/log.h"
#include "storage/log_format.h"
#include "util/crc32.h"
#include "util/fixed_point.h"

#define TYPE_SIZE 1U

// This many erased bytes end a segment's entries. No entry holds such a run.
#define ERASED_RUN 16

typedef uint16_t entry_check;

uint32_t hl_entry_footprint(size_t size) {
    return hl_in_whole_words(TYPE_SIZE + size + sizeof(entry_check));
}

// Never all ones, so that an entry whose last word was not written cannot pass.
static entry_check check_of(const uint8_t *entry, uint32_t footprint) {
    const entry_check check = (entry_check)hl_crc32(entry, footprint - sizeof check);
    return check == UINT16_MAX ? 0 : check;
}

static bool passes_check(const uint8_t *entry, uint32_t footprint) {
    entry_check stored;
    memcpy(&stored, &entry[footprint - sizeof stored], sizeof stored);
    return stored == check_of(entry, footprint);
}

bool hl_segment_next_entry(const hl_log *log, hl_record *record) {
    const hl_flash *flash = log->flash;
    const uint32_t start = hl_segment_start(log, log->order[record->segment]);
    uint32_t at = record->next > 0 ? record->next : HL_FIRST_RECORD_AT;

    // A torn or damaged entry is stepped over a word at a time.
    for (; at < flash->segment_size; at += HL_FLASH_WORD) {
        const uint32_t left = flash->segment_size - at;
        if (hl_flash_is_erased(flash, start + at, (uint32_t)hl_min((int32_t)left, ERASED_RUN))) {
            break;
        }
        const uint8_t *entry = &flash->bytes[start + at];
        const uint16_t size = log->policy.entry_size(entry[0]);
        const uint32_t footprint = hl_entry_footprint(size);
        if (size > 0 && footprint <= left && passes_check(entry, footprint)) {
            record->type = entry[0];
            record->size = size;
            record->data = &entry[TYPE_SIZE];
            record->next = at + footprint;
            return true;
        }
    }
    record->next = at;
    return false;
}

hl_app_status hl_log_append_entry(hl_log *log, uint8_t type, const void *data) {
    const uint16_t size = log->policy.entry_size(type);
    const uint32_t footprint = hl_entry_footprint(size);
    if (log->end + footprint > log->flash->segment_size) {
        return HL_STATUS_BUSY;
    }
    uint8_t entry[HL_ENTRY_SIZE_MAX + 2 * HL_FLASH_WORD];
    memset(entry, 0, footprint);
    entry[0] = type;
    memcpy(&entry[TYPE_SIZE], data, size);
    const entry_check check = check_of(entry, footprint);
    memcpy(&entry[footprint - sizeof check], &check, sizeof check);
    const uint32_t at = hl_segment_start(log, log->newest) + log->end;
    return hl_log_advance(log, footprint, hl_flash_program(log->flash, at, entry, footprint));
}
