// Opens new segments of a log, and retires old ones.
#include <string.h>

#include "storage/log.h"
#include "storage/log_format.h"
#include "util/crc32.h"
#include "util/fixed_point.h"

static uint16_t segments_in_use(const hl_log *log) {
    uint16_t used = 0;
    for (size_t i = 0; i < log->in_use; i++) {
        used |= hl_segment_bit(log->order[i]);
    }
    return used;
}

static bool is_spare(const hl_log *log, uint32_t index) {
    return !((segments_in_use(log) | log->worn) & hl_segment_bit(index));
}

// In an unused log, the mount has already found all but the headers blank.
static bool is_blank(const hl_log *log, uint32_t index) {
    const uint32_t size = log->is_unused ? HL_FIRST_RECORD_AT : log->flash->segment_size;
    return hl_flash_is_erased(log->flash, hl_segment_start(log, index), size);
}

// Picks the target round-robin, which spreads the wear.
static bool choose_spare(hl_log *log, bool must_be_blank) {
    const uint32_t count = log->flash->segment_count;
    for (uint32_t step = 1; step <= count; step++) {
        const uint32_t index = (log->newest + step) % count;
        if (is_spare(log, index) && (!must_be_blank || is_blank(log, index))) {
            log->rotation.target = (uint8_t)index;
            return true;
        }
    }
    return false;
}

// If no log can be read, prefer a blank segment. Otherwise a power cut after erasing the unreadable
// data could leave flash that looks unused, and so unlocked.
static bool choose_target(hl_log *log, bool may_give_up_records) {
    if (log->in_use == 0 && choose_spare(log, true)) {
        return true;
    }
    while (!choose_spare(log, false)) {
        if (!may_give_up_records || log->in_use == 0) {
            return false;
        }
        memmove(log->order, &log->order[1], --log->in_use);
    }
    return true;
}

static bool is_kept(const hl_log *log, const hl_record *record) {
    return log->policy.is_live(log->policy.context, record) && hl_record_is_intact(record);
}

static uint32_t bytes_kept(const hl_log *log, uint32_t segment) {
    uint32_t bytes = 0;
    for (hl_record record = {.segment = segment}; hl_segment_next(log, &record);) {
        bytes += is_kept(log, &record) ? hl_record_footprint(record.size) : 0;
    }
    return bytes;
}

// How many of the oldest segments to retire: enough to restore the spares, as long as their live
// records fit in one segment.
static uint8_t count_retiring(const hl_log *log, uint8_t at_least) {
    uint32_t spares = 0;
    for (uint32_t index = 0; index < log->flash->segment_count; index++) {
        spares += index != log->rotation.target && is_spare(log, index);
    }
    uint32_t end = HL_FIRST_RECORD_AT;
    uint8_t count = 0;
    for (; count < log->in_use && (count < at_least || spares < log->policy.spares); count++) {
        end += bytes_kept(log, count);
        if (end > log->flash->segment_size) {
            break;
        }
        spares += !(log->worn & hl_segment_bit(log->order[count]));
    }
    return count;
}

static bool begin_rotation(hl_log *log, hl_rotation_kind kind, uint8_t retiring_min) {
    log->rotation = (hl_log_rotation){.end = HL_FIRST_RECORD_AT};
    if (!choose_target(log, kind == HL_ROTATION_RESTART || log->policy.may_overwrite)) {
        return false;
    }
    // Block appends during the rotation, or an old record could be copied after the one that
    // replaced it.
    log->end = log->flash->segment_size;
    log->rotation.kind = kind;
    log->rotation.retiring =
        kind == HL_ROTATION_RESTART ? log->in_use : count_retiring(log, retiring_min);
    // Skip the erase only in an unused log. In any other, a page that reads as blank may be only
    // weakly erased, by an erase that a power cut interrupted.
    if (log->is_unused && is_blank(log, log->rotation.target)) {
        log->rotation.erased = log->flash->segment_size;
    }
    return true;
}

static bool erase_target_page(hl_log *log) {
    const hl_flash *flash = log->flash;
    const uint32_t page = hl_segment_start(log, log->rotation.target) + log->rotation.erased;
    flash->erase_page(flash->context, page);
    log->rotation.erased += flash->page_size;
    return hl_flash_is_erased(flash, page, flash->page_size);
}

static bool write_to_target(hl_log *log, const hl_record *record) {
    const uint32_t at = hl_segment_start(log, log->rotation.target) + log->rotation.end;
    log->rotation.end += hl_record_footprint(record->size);
    return log->rotation.end <= log->flash->segment_size && hl_record_write(log->flash, at, record);
}

static bool open_target(hl_log *log) {
    hl_segment_header header = {.magic = HL_LOG_MAGIC,
                                .version = HL_LOG_VERSION,
                                .worn = log->worn,
                                .sequence = log->sequence + 1,
                                .oldest = log->sequence + 1};
    hl_segment_header read;
    if (log->rotation.retiring < log->in_use &&
        hl_segment_read_header(log, log->order[log->rotation.retiring], &read)) {
        header.oldest = read.sequence;
    }
    header.crc = hl_crc32(&header, offsetof(hl_segment_header, crc));
    for (uint32_t copy = 0; copy < HL_HEADER_COPIES; copy++) {
        const uint32_t at =
            hl_segment_start(log, log->rotation.target) + copy * (uint32_t)sizeof header;
        hl_flash_program(log->flash, at, &header, sizeof header);
    }
    if (!hl_segment_read_header(log, log->rotation.target, &read)) {
        return false;
    }
    const hl_log before = *log;
    hl_log_mount(log, before.flash, &before.policy);
    log->rotations_without_room = hl_saturating_increment(before.rotations_without_room, UINT8_MAX);
    if (log->newest != before.rotation.target) {
        log->worn = before.worn;
        log->rotation.target = before.rotation.target;
        return false; // a stray header elsewhere has a later sequence number
    }
    return true;
}

// Erases one page, copies one record or opens the target. False if the target is worn.
static bool continue_rotation(hl_log *log) {
    if (log->rotation.erased < log->flash->segment_size) {
        return erase_target_page(log);
    }
    hl_record *record = &log->rotation.copied;
    while (hl_log_next(log, record) && record->segment < log->rotation.retiring) {
        if (is_kept(log, record)) {
            return write_to_target(log, record);
        }
    }
    return open_target(log);
}

static hl_app_status rotate(hl_log *log, uint8_t retiring_min) {
    if (log->rotation.kind != HL_ROTATION_ADVANCE &&
        !begin_rotation(log, HL_ROTATION_ADVANCE, retiring_min)) {
        return HL_STATUS_FLASH_FAULT;
    }
    if (!continue_rotation(log)) {
        log->worn |= hl_segment_bit(log->rotation.target);
        log->rotation.kind = HL_ROTATION_NONE;
    }
    return HL_STATUS_BUSY;
}

hl_app_status hl_log_reserve(hl_log *log, uint32_t footprint) {
    if (log->is_newer) {
        return HL_STATUS_STORE_NEWER;
    }
    if (log->end + footprint <= log->flash->segment_size) {
        log->rotations_without_room = 0;
        return HL_STATUS_OK;
    }
    if (log->rotations_without_room > log->flash->segment_count) {
        log->rotations_without_room = 0;
        return HL_STATUS_FLASH_FAULT;
    }
    return rotate(log, 0);
}

hl_app_status hl_log_upgrade(hl_log *log) {
    return log->version == HL_LOG_VERSION ? HL_STATUS_OK : rotate(log, 0);
}

hl_app_status hl_log_retire_through(hl_log *log, uint32_t sequence) {
    hl_segment_header oldest;
    const bool is_in_use = log->in_use > 0 && hl_elapsed(sequence, log->sequence) >= 0 &&
                           hl_segment_read_header(log, log->order[0], &oldest) &&
                           hl_elapsed(oldest.sequence, sequence) >= 0;
    log->rotations_without_room = 0;
    return is_in_use ? rotate(log, 1) : HL_STATUS_OK;
}

hl_app_status hl_log_restart(hl_log *log, uint16_t type, const void *data, size_t size) {
    if (log->is_unused) {
        return rotate(log, 0); // open a segment first, or a cut could leave a headerless record
    }
    if (log->rotation.kind != HL_ROTATION_RESTART) {
        log->worn = 0;
        begin_rotation(log, HL_ROTATION_RESTART, 0);
    }
    const hl_record record = {.type = type, .size = (uint16_t)size, .data = data};
    if (log->rotation.erased < log->flash->segment_size) {
        if (erase_target_page(log)) {
            return HL_STATUS_BUSY;
        }
    } else if ((data == NULL || write_to_target(log, &record)) && open_target(log)) {
        return HL_STATUS_OK;
    }
    log->worn |= hl_segment_bit(log->rotation.target);
    return begin_rotation(log, HL_ROTATION_RESTART, 0) ? HL_STATUS_BUSY : HL_STATUS_FLASH_FAULT;
}

hl_app_status hl_log_wipe_spares(hl_log *log) {
    const hl_flash *flash = log->flash;
    while (log->wiped < flash->segment_count * flash->segment_size) {
        const uint32_t page = log->wiped;
        log->wiped += flash->page_size;
        if (!(segments_in_use(log) & hl_segment_bit(page / flash->segment_size)) &&
            !hl_flash_is_erased(flash, page, flash->page_size)) {
            // Cancel any rotation: this page may be in its target.
            log->rotation.kind = HL_ROTATION_NONE;
            flash->erase_page(flash->context, page);
            return HL_STATUS_BUSY;
        }
    }
    return HL_STATUS_OK;
}
