#include "flash.h"

#include <assert.h>
#include <string.h>

#define K 1024U
#define WORD 4U
#define PAGE_SIZE_MAX (24 * K)

const geometry like_nrf52840 = {
    {{K, 4 * K, 12}, {K, 8 * K, 8}, {K, 4 * K, 4}, {K / 8, K / 4, 4}, {K / 2, K / 2, 4}}};
const geometry like_stm32f4 = {{{24 * K, 24 * K, 4},
                                {16 * K, 16 * K, 4},
                                {4 * K, 4 * K, 4},
                                {K / 2, K / 2, 3},
                                {K / 2, K / 2, 3}}};

uint32_t random_word(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(state >> 32);
}

static wear wear_at(const flash_region *region, uint32_t offset) {
    flash *memory = region->whole;
    const uint32_t page = region->start + offset - offset % region->page_size;
    const bool is_worn = memory->wear != WEAR_NONE && memory->worn_byte - page < region->page_size;
    memory->worn_uses += is_worn;
    return is_worn ? memory->wear : WEAR_NONE;
}

static void program(void *context, uint32_t offset, const void *data, size_t size) {
    const flash_region *region = context;
    flash *memory = region->whole;
    assert(offset % WORD == 0 && size % WORD == 0);
    for (uint32_t done = 0; done < size; done += WORD) {
        const uint32_t at = region->start + offset + done;
        uint32_t present, word;
        memcpy(&present, &memory->bytes[at], WORD);
        memcpy(&word, (const uint8_t *)data + done, WORD);
        assert(at < memory->size && present == UINT32_MAX);
        if (memory->on_operation != NULL) {
            const uint32_t torn = random_word() % 4 == 0 ? word : word | random_word();
            memory->on_operation(at, (const uint8_t *)&torn, WORD);
        }
        word |= wear_at(region, offset + done) == WEAR_WEAK_PROGRAM;
        memcpy(&memory->bytes[at], &word, WORD);
    }
}

// Reports four results of an interrupted erase: a few bits erased, either half erased, or all bits
// programmed, which NOR flash does first.
static void cut_erase(flash *memory, uint32_t at, uint32_t size) {
    static uint8_t remains[PAGE_SIZE_MAX];
    const uint8_t *page = &memory->bytes[at];
    for (uint32_t i = 0; i < size; i++) {
        remains[i] = page[i] | (random_word() % 64 == 0 ? (uint8_t)random_word() : 0);
    }
    memory->on_operation(at, remains, size);
    memset(remains, ERASED, size);
    memory->on_operation(at, remains, size / 2);
    memory->on_operation(at + size / 2, remains, size / 2);
    memset(remains, 0, size);
    memory->on_operation(at, remains, size);
}

static void erase_page(void *context, uint32_t offset) {
    const flash_region *region = context;
    flash *memory = region->whole;
    const uint32_t at = region->start + offset;
    assert(offset % region->page_size == 0 && at < memory->size);
    if (memory->on_operation != NULL) {
        cut_erase(memory, at, region->page_size);
    }
    const wear worn = wear_at(region, offset);
    if (worn != WEAR_NO_ERASE) {
        memset(&memory->bytes[at], ERASED, region->page_size);
    }
    if (worn == WEAR_STUCK_BIT) {
        memory->bytes[memory->worn_byte] = ERASED - 1;
    }
}

void flash_attach(flash *memory, const geometry *shape, hl_port *port) {
    hl_flash *const logs[REGIONS] = {&port->user_store, &port->rhythms, &port->anomalies,
                                     &port->trend, &port->episode_log};
    memory->size = 0;
    for (size_t i = 0; i < REGIONS; i++) {
        memory->regions[i] = (flash_region){memory, memory->size, shape->regions[i].page_size};
        *logs[i] = (hl_flash){.bytes = &memory->bytes[memory->size],
                              .page_size = shape->regions[i].page_size,
                              .segment_size = shape->regions[i].segment_size,
                              .segment_count = shape->regions[i].segment_count,
                              .context = &memory->regions[i],
                              .program = program,
                              .erase_page = erase_page};
        memory->size += logs[i]->segment_size * logs[i]->segment_count;
    }
    assert(memory->size <= FLASH_SIZE_MAX);
}
