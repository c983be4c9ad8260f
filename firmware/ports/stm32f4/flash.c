// An erase takes up to two seconds, and stalls any read of the bank that it is in. During one in
// bank 2, interrupts run as usual. During one in bank 1, which has the code, they are masked, and a
// loop in RAM collects the samples. Bytes from the host are then lost, and it sends them again.
#include "flash.h"

#include <string.h>

#include "sampling.h"
#include "stm32f4.h"

#define BANK_SIZE 0x100000U
#define BANK_2 0x08100000U
#define SMALL_SECTOR_SIZE (16 * 1024U)
#define LARGE_SECTOR_SIZE (128 * 1024U)

// The four small sectors and the medium one take the place of the first large one.
#define SECTORS_BEFORE_LARGE 4U

// Bank 2 begins with sector 12, for which FLASH_CR wants 16.
#define BANK_2_FIRST_NUMBER 16U

#define FIRST_KEY 0x45670123U
#define SECOND_KEY 0xCDEF89ABU
#define BY_WORDS (2U << FLASH_CR_PSIZE_POS) // which needs 2.7 V
#define ERRORS                                                                                     \
    (FLASH_SR_OPERR | FLASH_SR_WRPERR | FLASH_SR_PGAERR | FLASH_SR_PGPERR | FLASH_SR_PGSERR)

// From the linker script.
extern uint8_t user_store_start[], user_store_end[], rhythms_start[], rhythms_end[];
extern uint8_t anomalies_start[], anomalies_end[], trend_start[], trend_end[];
extern uint8_t episode_log_start[], episode_log_end[];

// Clears old error flags, which would block the operation. New errors need no check, because the
// app reads back what it wrote.
static void unlock(uint32_t mode) {
    if (FLASH_CR & FLASH_CR_LOCK) {
        FLASH_KEYR = FIRST_KEY;
        FLASH_KEYR = SECOND_KEY;
    }
    FLASH_SR = ERRORS | FLASH_SR_EOP;
    FLASH_CR = BY_WORDS | mode;
}

static void program(void *start, uint32_t offset, const void *data, size_t size) {
    unlock(FLASH_CR_PG);
    for (size_t done = 0; done < size; done += sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, (const uint8_t *)data + done, sizeof word);
        REGISTER((uintptr_t)start + offset + done) = word;
        __DSB();
        while (FLASH_SR & FLASH_SR_BSY) {
        }
    }
    FLASH_CR = FLASH_CR_LOCK;
}

static uint32_t sector_number(uintptr_t address) {
    const uint32_t offset = address % BANK_SIZE;
    const uint32_t in_bank = offset < LARGE_SECTOR_SIZE
                                 ? offset / SMALL_SECTOR_SIZE
                                 : offset / LARGE_SECTOR_SIZE + SECTORS_BEFORE_LARGE;
    return address < BANK_2 ? in_bank : BANK_2_FIRST_NUMBER + in_bank;
}

void flash_interrupt(void) {
    FLASH_SR = FLASH_SR_EOP;
}

IN_RAM static void run_erase_from_ram(void) {
    FLASH_CR |= FLASH_CR_STRT;
    __DSB();
    while (FLASH_SR & FLASH_SR_BSY) {
        sampling_hold_block();
    }
}

static void erase_in_bank_1(uint32_t sector) {
    unlock(FLASH_CR_SER | sector << FLASH_CR_SNB_POS);
    __disable_irq();
    run_erase_from_ram();
    sampling_release_blocks();
    __enable_irq();
    __ISB();
}

static void erase_in_bank_2(uint32_t sector) {
    unlock(FLASH_CR_SER | FLASH_CR_EOPIE | sector << FLASH_CR_SNB_POS);
    FLASH_CR |= FLASH_CR_STRT;
    __DSB();
    for (bool is_busy = true; is_busy;) {
        __disable_irq();
        is_busy = FLASH_SR & FLASH_SR_BSY;
        if (is_busy) {
            __DSB();
            __WFI();
        }
        __enable_irq();
        __ISB();
    }
}

static void erase_page(void *start, uint32_t offset) {
    const uintptr_t address = (uintptr_t)start + offset;
    if (address < BANK_2) {
        erase_in_bank_1(sector_number(address));
    } else {
        erase_in_bank_2(sector_number(address));
    }
    FLASH_CR = FLASH_CR_LOCK;
}

static hl_flash region(uint8_t *start, const uint8_t *end, uint32_t sector_size) {
    return (hl_flash){
        .bytes = start,
        .page_size = sector_size,
        .segment_size = sector_size,
        .segment_count = (uint32_t)(end - start) / sector_size,
        .context = start,
        .program = program,
        .erase_page = erase_page,
    };
}

void flash_init(hl_port *port) {
    NVIC_SetPriority(FLASH_IRQ, IRQ_PRIORITY_LOW);
    NVIC_EnableIRQ(FLASH_IRQ);
    port->user_store = region(user_store_start, user_store_end, LARGE_SECTOR_SIZE);
    port->rhythms = region(rhythms_start, rhythms_end, LARGE_SECTOR_SIZE);
    port->anomalies = region(anomalies_start, anomalies_end, SMALL_SECTOR_SIZE);
    port->trend = region(trend_start, trend_end, LARGE_SECTOR_SIZE);
    port->episode_log = region(episode_log_start, episode_log_end, LARGE_SECTOR_SIZE);
}
