#include "flash.h"

#include <string.h>

#include "nrf52840.h"

#define PAGE_SIZE 4096U
#define SEGMENT_SIZE (8 * PAGE_SIZE)

// From nrf52840.ld.
extern uint8_t vault_start[], vault_end[];

static void set_mode(uint32_t mode) {
    NVMC_CONFIG = mode;
    __asm volatile("dsb\n isb" : : : "memory");
}

static void program(void *context, uint32_t offset, const void *data, size_t size) {
    (void)context;
    set_mode(NVMC_CONFIG_WEN_WEN);
    for (size_t done = 0; done < size; done += sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, (const uint8_t *)data + done, sizeof word);
        REGISTER((uintptr_t)vault_start + offset + done) = word;
        wait_for(&NVMC_READY);
    }
    set_mode(NVMC_CONFIG_WEN_REN);
}

static void erase_page(void *context, uint32_t offset) {
    (void)context;
    set_mode(NVMC_CONFIG_WEN_EEN);
    NVMC_ERASEPAGE = (uintptr_t)vault_start + offset;
    wait_for(&NVMC_READY);
    set_mode(NVMC_CONFIG_WEN_REN);
}

hl_flash flash_vault(void) {
    return (hl_flash){
        .bytes = vault_start,
        .page_size = PAGE_SIZE,
        .segment_size = SEGMENT_SIZE,
        .segment_count = (uint32_t)(vault_end - vault_start) / SEGMENT_SIZE,
        .program = program,
        .erase_page = erase_page,
    };
}
