#include "log.h"

#include <string.h>

#include "crc32.h"

#define MAGIC 0x474C4C48U // "HLLG"
#define VERSION 1
#define WORD 4U
#define ERASED 0xFF

// The same in every version, so that any firmware can tell a newer log when it meets one.
typedef struct {
    uint32_t magic;
    uint16_t version;
    uint16_t reserved;
    uint32_t sequence;
    uint32_t crc;
} segment_header;

typedef struct {
    uint16_t type;
    uint16_t size;
    uint32_t key;
    uint32_t data_crc;
    uint32_t crc;
} record_header;

static bool is_erased(const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] != ERASED) {
            return false;
        }
    }
    return true;
}

static bool program(const hl_flash *flash, uint32_t offset, const void *data, size_t size) {
    if (!is_erased(&flash->bytes[offset], size)) {
        return false;
    }
    flash->program(flash->context, offset, data, size);
    return memcmp(&flash->bytes[offset], data, size) == 0;
}

static bool read_segment_header(const hl_flash *flash, uint32_t index, segment_header *header) {
    memcpy(header, &flash->bytes[index * flash->segment_size], sizeof *header);
    return header->magic == MAGIC && header->crc == hl_crc32(header, offsetof(segment_header, crc));
}

// The offset in flash of a segment counted from the oldest. The one after the newest is the spare.
static uint32_t segment_start(const hl_log *log, uint32_t segment) {
    const uint32_t count = log->flash->segment_count;
    const uint32_t oldest = log->newest + count + 1 - log->in_use;
    return (oldest + segment) % count * log->flash->segment_size;
}

uint32_t hl_record_footprint(size_t size) {
    return (uint32_t)(sizeof(record_header) + (size + WORD - 1) / WORD * WORD);
}

// At the segment's end, it leaves `record->next` where free space begins.
static bool next_in_segment(const hl_log *log, hl_record *record) {
    const uint8_t *segment = &log->flash->bytes[segment_start(log, record->segment)];
    const uint32_t size = log->flash->segment_size;
    uint32_t at = record->next > 0 ? record->next : sizeof(segment_header);

    // A torn header is stepped over a word at a time.
    record_header header;
    for (; at + sizeof header <= size && !is_erased(&segment[at], sizeof header); at += WORD) {
        memcpy(&header, &segment[at], sizeof header);
        const uint32_t end = at + hl_record_footprint(header.size);
        if (end <= size && header.crc == hl_crc32(&header, offsetof(record_header, crc))) {
            record->type = header.type;
            record->size = header.size;
            record->key = header.key;
            record->data = &segment[at + sizeof header];
            record->next = end;
            return true;
        }
    }
    record->next = at;
    return false;
}

bool hl_log_next(const hl_log *log, hl_record *record) {
    for (; record->segment < log->in_use; record->segment++, record->next = 0) {
        if (next_in_segment(log, record)) {
            return true;
        }
    }
    return false;
}

bool hl_record_is_whole(const hl_record *record) {
    record_header header;
    memcpy(&header, record->data - sizeof header, sizeof header);
    return header.data_crc == hl_crc32(record->data, record->size);
}

// A segment that has stray bits in its free space counts as full.
static void find_end(hl_log *log) {
    hl_record last = {.segment = log->in_use - 1};
    while (next_in_segment(log, &last)) {
    }
    const uint32_t size = log->flash->segment_size;
    const uint8_t *free_space = &log->flash->bytes[segment_start(log, last.segment) + last.next];
    log->end = is_erased(free_space, size - last.next) ? last.next : size;
}

void hl_log_mount(hl_log *log, const hl_flash *flash) {
    *log = (hl_log){.flash = flash, .newest = flash->segment_count - 1, .end = flash->segment_size};
    uint32_t oldest_sequence = UINT32_MAX;
    for (uint32_t index = 0; index < flash->segment_count; index++) {
        segment_header header;
        if (!read_segment_header(flash, index, &header)) {
            continue;
        }
        log->newer |= header.version > VERSION;
        if (header.sequence > log->sequence) {
            log->sequence = header.sequence;
            log->newest = index;
        }
        if (header.sequence < oldest_sequence) {
            oldest_sequence = header.sequence;
        }
    }
    if (log->newer || log->sequence == 0) {
        return;
    }
    const uint32_t older = log->sequence - oldest_sequence;
    log->in_use = older < flash->segment_count - 1 ? older + 1 : flash->segment_count - 1;
    find_end(log);
}

static hl_log_status erase_spare_page(hl_log *log) {
    const hl_flash *flash = log->flash;
    const uint32_t page = segment_start(log, log->in_use) + log->move.erased;
    // Even a page that reads as erased may be the weak result of an erase that was cut short.
    flash->erase_page(flash->context, page);
    log->move.erased += flash->page_size;
    log->move.end = sizeof(segment_header);
    return is_erased(&flash->bytes[page], flash->page_size) ? HL_LOG_BUSY : HL_LOG_FAULT;
}

static hl_log_status copy_to_spare(hl_log *log, const hl_record *record) {
    const uint32_t at = segment_start(log, log->in_use) + log->move.end;
    const uint32_t footprint = hl_record_footprint(record->size);
    log->move.end += footprint;
    const bool copied = program(log->flash, at, record->data - sizeof(record_header), footprint);
    return copied ? HL_LOG_BUSY : HL_LOG_FAULT;
}

static hl_log_status open_spare(hl_log *log) {
    segment_header header = {.magic = MAGIC, .version = VERSION, .sequence = log->sequence + 1};
    header.crc = hl_crc32(&header, offsetof(segment_header, crc));
    if (!program(log->flash, segment_start(log, log->in_use), &header, sizeof header)) {
        return HL_LOG_FAULT;
    }
    const uint32_t fruitless_moves = log->fruitless_moves + 1;
    hl_log_mount(log, log->flash);
    log->fruitless_moves = fruitless_moves;
    return HL_LOG_BUSY;
}

static hl_log_status continue_move(hl_log *log, hl_record_filter is_wanted, const void *context) {
    if (log->move.erased < log->flash->segment_size) {
        return erase_spare_page(log);
    }
    const bool retires_oldest = log->in_use == log->flash->segment_count - 1;
    hl_record *record = &log->move.copied;
    while (retires_oldest && next_in_segment(log, record)) {
        if (hl_record_is_whole(record) && is_wanted(context, record)) {
            return copy_to_spare(log, record);
        }
    }
    return open_spare(log);
}

hl_log_status hl_log_reserve(hl_log *log, uint32_t footprint, hl_record_filter is_wanted,
                             const void *context) {
    if (log->newer) {
        return HL_LOG_NEWER;
    }
    // A move that has begun must finish first, or it could copy a record past its successor.
    if (log->move.erased == 0 && log->end + footprint <= log->flash->segment_size) {
        log->fruitless_moves = 0;
        return HL_LOG_OK;
    }
    if (log->fruitless_moves >= log->flash->segment_count) {
        log->fruitless_moves = 0;
        return HL_LOG_FULL;
    }
    const hl_log_status status = continue_move(log, is_wanted, context);
    if (status == HL_LOG_FAULT) {
        hl_log_mount(log, log->flash);
    }
    return status;
}

hl_log_status hl_log_append(hl_log *log, uint16_t type, uint32_t key, const void *data,
                            size_t size) {
    const uint32_t footprint = hl_record_footprint(size);
    if (log->move.erased > 0 || log->end + footprint > log->flash->segment_size) {
        return HL_LOG_FULL;
    }
    record_header header = {
        .type = type, .size = (uint16_t)size, .key = key, .data_crc = hl_crc32(data, size)};
    header.crc = hl_crc32(&header, offsetof(record_header, crc));

    const uint32_t at = segment_start(log, log->in_use - 1) + log->end;
    const uint32_t data_at = at + (uint32_t)sizeof header;
    const uint32_t in_words = (uint32_t)size / WORD * WORD;
    uint8_t tail[WORD] = {0};
    memcpy(tail, (const uint8_t *)data + in_words, size - in_words);
    const bool written = program(log->flash, at, &header, sizeof header) &&
                         program(log->flash, data_at, data, in_words) &&
                         (size == in_words || program(log->flash, data_at + in_words, tail, WORD));
    log->end = written ? log->end + footprint : log->flash->segment_size;
    return written ? HL_LOG_OK : HL_LOG_FAULT;
}
