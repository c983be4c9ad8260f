// Reads a log, and appends to it.
#include <string.h>

#include "storage/log.h"
#include "storage/log_format.h"
#include "util/crc32.h"
#include "util/fixed_point.h"

typedef uint32_t __attribute__((may_alias)) flash_word;

// Words that are checked together, because whole segments are checked.
#define WORDS_AT_ONCE 8

static const flash_word *words_at(const hl_flash *flash, uint32_t offset) {
    return (const flash_word *)(const void *)&flash->bytes[offset];
}

HL_NOINLINE bool hl_flash_is_erased(const hl_flash *flash, uint32_t offset, uint32_t size) {
    const flash_word *word = words_at(flash, offset);
    const flash_word *const end = word + size / HL_FLASH_WORD;
    uint32_t bits = UINT32_MAX;
    for (; end - word >= WORDS_AT_ONCE && bits == UINT32_MAX; word += WORDS_AT_ONCE) {
        HL_UNROLL(WORDS_AT_ONCE)
        for (size_t i = 0; i < WORDS_AT_ONCE; i++) {
            bits &= word[i];
        }
    }
    for (; word != end && bits == UINT32_MAX; word++) {
        bits = *word;
    }
    return bits == UINT32_MAX;
}

// By words, because a small C library's memcmp takes a byte at a time.
static bool reads_back(const flash_word *words, const uint8_t *data, uint32_t size) {
    uint32_t differences = 0;
    HL_UNROLL(4)
    for (size_t i = 0; i < size / HL_FLASH_WORD; i++) {
        uint32_t word;
        memcpy(&word, &data[i * HL_FLASH_WORD], sizeof word);
        differences |= word ^ words[i];
    }
    return differences == 0;
}

bool hl_flash_program(const hl_flash *flash, uint32_t offset, const void *data, uint32_t size) {
    if (!hl_flash_is_erased(flash, offset, size)) {
        return false;
    }
    flash->program(flash->context, offset, data, size);
    return reads_back(words_at(flash, offset), data, size);
}

bool hl_segment_read_header(const hl_log *log, uint32_t index, hl_segment_header *header) {
    const uint8_t *segment = &log->flash->bytes[hl_segment_start(log, index)];
    for (size_t copy = 0; copy < HL_HEADER_COPIES; copy++) {
        memcpy(header, &segment[copy * sizeof *header], sizeof *header);
        if (header->magic == HL_LOG_MAGIC &&
            header->crc == hl_crc32(header, offsetof(hl_segment_header, crc))) {
            return true;
        }
    }
    return false;
}

uint32_t hl_record_footprint(size_t size) {
    return (uint32_t)sizeof(hl_record_header) + hl_in_whole_words(size);
}

bool hl_segment_next(const hl_log *log, hl_record *record) {
    if (log->policy.entry_size != NULL) {
        return hl_segment_next_entry(log, record);
    }
    const hl_flash *flash = log->flash;
    const uint32_t start = hl_segment_start(log, log->order[record->segment]);
    uint32_t at = record->next > 0 ? record->next : HL_FIRST_RECORD_AT;

    // A torn header is stepped over a word at a time.
    hl_record_header header;
    for (; at + sizeof header <= flash->segment_size; at += HL_FLASH_WORD) {
        if (hl_flash_is_erased(flash, start + at, sizeof header)) {
            break;
        }
        memcpy(&header, &flash->bytes[start + at], sizeof header);
        const uint32_t end = at + hl_record_footprint(header.size);
        if (end <= flash->segment_size &&
            header.crc == hl_crc32(&header, offsetof(hl_record_header, crc))) {
            record->type = header.type;
            record->size = header.size;
            record->key = header.key;
            record->data = &flash->bytes[start + at + sizeof header];
            record->next = end;
            return true;
        }
    }
    record->next = at;
    return false;
}

bool hl_log_next(const hl_log *log, hl_record *record) {
    for (; record->segment < log->in_use; record->segment++, record->next = 0) {
        if (hl_segment_next(log, record)) {
            return true;
        }
    }
    return false;
}

uint32_t hl_log_sequence_of(const hl_log *log, const hl_record *record) {
    hl_segment_header header;
    const bool is_readable = hl_segment_read_header(log, log->order[record->segment], &header);
    return is_readable ? header.sequence : log->sequence - log->in_use;
}

hl_record hl_log_seek(const hl_log *log, uint32_t sequence, uint32_t offset) {
    const bool is_valid = offset >= HL_FIRST_RECORD_AT && offset <= log->flash->segment_size;
    for (hl_record place = {.next = offset}; is_valid && place.segment < log->in_use;
         place.segment++) {
        if (hl_log_sequence_of(log, &place) == sequence) {
            return place;
        }
    }
    return (hl_record){0};
}

uint32_t hl_log_capacity(const hl_log *log) {
    const uint32_t count = log->flash->segment_count;
    int32_t segments = (int32_t)count - log->policy.spares;
    for (uint32_t worn = log->worn & ((1U << count) - 1); worn != 0; worn &= worn - 1) {
        segments--;
    }
    return (uint32_t)hl_max(segments, 0) * log->flash->segment_size;
}

bool hl_record_is_intact(const hl_record *record) {
    hl_record_header header;
    memcpy(&header, record->data - sizeof header, sizeof header);
    return header.data_crc == hl_crc32(record->data, record->size);
}

static bool find_newest(hl_log *log, hl_segment_header *newest) {
    bool found = false;
    for (uint8_t index = 0; index < log->flash->segment_count; index++) {
        hl_segment_header header;
        if (hl_segment_read_header(log, index, &header) &&
            (!found || hl_elapsed(newest->sequence, header.sequence) > 0)) {
            *newest = header;
            log->newest = index;
            found = true;
        }
    }
    return found;
}

static void put_in_order(hl_log *log, const hl_segment_header *newest) {
    uint32_t ages[HL_LOG_SEGMENTS_MAX];
    for (uint8_t index = 0; index < log->flash->segment_count; index++) {
        hl_segment_header header;
        if (!hl_segment_read_header(log, index, &header)) {
            continue;
        }
        const uint32_t age = newest->sequence - header.sequence;
        if (age > newest->sequence - newest->oldest || (age == 0 && index != log->newest)) {
            continue;
        }
        size_t place = log->in_use++;
        for (; place > 0 && ages[place - 1] < age; place--) {
            ages[place] = ages[place - 1];
            log->order[place] = log->order[place - 1];
        }
        ages[place] = age;
        log->order[place] = index;
    }
}

// A segment that has stray bits in its free space counts as full.
static void find_end(hl_log *log) {
    hl_record last = {.segment = log->in_use - 1U};
    while (hl_segment_next(log, &last)) {
    }
    const uint32_t size = log->flash->segment_size;
    const uint32_t free_space = hl_segment_start(log, log->newest) + last.next;
    log->end = hl_flash_is_erased(log->flash, free_space, size - last.next) ? last.next : size;
}

// Ignores the segments' headers, because a power cut may have torn the very first one.
static bool holds_no_records(const hl_log *log) {
    const hl_flash *flash = log->flash;
    for (uint32_t index = 0; index < flash->segment_count; index++) {
        if (!hl_flash_is_erased(flash, hl_segment_start(log, index) + HL_FIRST_RECORD_AT,
                                flash->segment_size - HL_FIRST_RECORD_AT)) {
            return false;
        }
    }
    return true;
}

void hl_log_mount(hl_log *log, const hl_flash *flash, const hl_log_policy *policy) {
    *log = (hl_log){.flash = flash,
                    .policy = *policy,
                    .newest = (uint8_t)(flash->segment_count - 1),
                    .end = flash->segment_size};
    hl_segment_header newest = {0};
    if (!find_newest(log, &newest)) {
        log->is_unused = holds_no_records(log);
        return;
    }
    log->sequence = newest.sequence;
    log->version = newest.version;
    log->is_newer = newest.version > HL_LOG_VERSION;
    if (!log->is_newer) {
        log->worn = newest.worn;
        put_in_order(log, &newest);
        find_end(log);
    }
}

uint16_t hl_record_size_at(const void *data) {
    hl_record_header header;
    memcpy(&header, (const uint8_t *)data - sizeof header, sizeof header);
    return header.size;
}

bool hl_record_write(const hl_flash *flash, uint32_t offset, const hl_record *record) {
    hl_record_header header = {.type = record->type,
                               .size = record->size,
                               .key = record->key,
                               .data_crc = hl_crc32(record->data, record->size)};
    header.crc = hl_crc32(&header, offsetof(hl_record_header, crc));

    const uint32_t data_at = offset + (uint32_t)sizeof header;
    const uint32_t in_words = record->size / HL_FLASH_WORD * HL_FLASH_WORD;
    uint8_t tail[HL_FLASH_WORD] = {0};
    memcpy(tail, record->data + in_words, record->size - in_words);
    return hl_flash_program(flash, offset, &header, sizeof header) &&
           hl_flash_program(flash, data_at, record->data, in_words) &&
           (record->size == in_words ||
            hl_flash_program(flash, data_at + in_words, tail, HL_FLASH_WORD));
}

hl_app_status hl_log_advance(hl_log *log, uint32_t footprint, bool is_written) {
    if (!is_written) {
        log->worn |= hl_segment_bit(log->newest);
        log->end = log->flash->segment_size;
        return HL_STATUS_BUSY;
    }
    log->end += footprint;
    return HL_STATUS_OK;
}

hl_app_status hl_log_append(hl_log *log, uint16_t type, uint32_t key, const void *data,
                            size_t size) {
    const uint32_t footprint = hl_record_footprint(size);
    if (log->end + footprint > log->flash->segment_size) {
        return HL_STATUS_BUSY;
    }
    const hl_record record = {.type = type, .size = (uint16_t)size, .key = key, .data = data};
    const uint32_t at = hl_segment_start(log, log->newest) + log->end;
    return hl_log_advance(log, footprint, hl_record_write(log->flash, at, &record));
}
