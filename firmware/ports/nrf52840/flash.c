// The processor stalls while the NVMC works, and a front end's interrupt can wait only 4 ms. So a
// page is erased in slices, with interrupts taken between them.
#include "flash.h"

#include <string.h>

#include "nrf52840.h"

#define PAGE_SIZE 4096U
#define USER_STORE_SEGMENT_SIZE (8 * PAGE_SIZE)
#define EPISODE_SEGMENT_SIZE (4 * PAGE_SIZE)
#define TREND_SEGMENT_SIZE (2 * PAGE_SIZE)

#define SLICE_MS 2U
#define ERASE_MS 90U // the datasheet's 85, with its 5 % of tolerance

// From the linker script.
extern uint8_t user_store_start[], user_store_end[], rhythms_start[], rhythms_end[];
extern uint8_t anomalies_start[], anomalies_end[], trend_start[], trend_end[];
extern uint8_t episode_log_start[], episode_log_end[];

static void set_mode(uint32_t mode) {
    NVMC_CONFIG = mode;
    __DSB();
    __ISB();
}

// Interrupts are masked, so that no handler runs while the flash is writable.
static void operate(uint32_t mode, volatile uint32_t *where, uint32_t value) {
    __disable_irq();
    set_mode(mode);
    *where = value;
    wait_for(&NVMC_READY);
    set_mode(NVMC_CONFIG_WEN_REN);
    __enable_irq();
    __ISB();
}

static void program(void *start, uint32_t offset, const void *data, size_t size) {
    for (size_t done = 0; done < size; done += sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, (const uint8_t *)data + done, sizeof word);
        operate(NVMC_CONFIG_WEN_WEN, &REGISTER((uintptr_t)start + offset + done), word);
    }
}

static void erase_page(void *start, uint32_t offset) {
    for (uint32_t spent = 0; spent < ERASE_MS; spent += SLICE_MS) {
        operate(NVMC_CONFIG_WEN_EEN, &NVMC_ERASEPAGEPARTIAL, (uintptr_t)start + offset);
    }
}

static hl_flash region(uint8_t *start, const uint8_t *end, uint32_t segment_size) {
    return (hl_flash){
        .bytes = start,
        .page_size = PAGE_SIZE,
        .segment_size = segment_size,
        .segment_count = (uint32_t)(end - start) / segment_size,
        .context = start,
        .program = program,
        .erase_page = erase_page,
    };
}

void flash_init(hl_port *port) {
    NVMC_ERASEPAGEPARTIALCFG = SLICE_MS;
    port->user_store = region(user_store_start, user_store_end, USER_STORE_SEGMENT_SIZE);
    port->rhythms = region(rhythms_start, rhythms_end, EPISODE_SEGMENT_SIZE);
    port->anomalies = region(anomalies_start, anomalies_end, EPISODE_SEGMENT_SIZE);
    port->trend = region(trend_start, trend_end, TREND_SEGMENT_SIZE);
    port->episode_log = region(episode_log_start, episode_log_end, PAGE_SIZE);
}
