// Enrols users over and over in a small flash, with the power failing at every operation in turn,
// and checks after each failure that every acknowledged user is there and whole.
#include <assert.h>
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include "vault.h"

#define PAGE_SIZE 1024U
#define SEGMENT_SIZE (4 * PAGE_SIZE)
#define SEGMENTS 4U
#define ERASED 0xFF

#define NAMES 3
#define ENROLMENTS 24
#define CHUNKS 3
#define CHUNK_SAMPLES 90
#define FEATURES 20

static _Alignas(4) uint8_t memory[SEGMENTS * SEGMENT_SIZE];
static long operations_left;
static jmp_buf power_failure;

// What each name holds, as far as the host has been told; 0 for nothing.
static int16_t acknowledged[NAMES];
static int16_t current;

static bool power_fails(void) {
    return operations_left-- == 0;
}

static void program(void *context, uint32_t offset, const void *data, size_t size) {
    (void)context;
    assert(offset % 4 == 0 && size % 4 == 0);
    for (size_t word = 0; word < size; word += 4) {
        const bool torn = power_fails();
        for (size_t i = word; i < word + 4; i++) {
            assert(memory[offset + i] == ERASED);
            memory[offset + i] = ((const uint8_t *)data)[i] | (torn ? 0x55 : 0);
        }
        if (torn) {
            longjmp(power_failure, 1);
        }
    }
}

// An erase that is cut short leaves the start of the page, where a header may be, readable.
static void erase_page(void *context, uint32_t offset) {
    (void)context;
    const uint32_t spared = power_fails() ? PAGE_SIZE / 2 : 0;
    memset(&memory[offset + spared], ERASED, PAGE_SIZE - spared);
    if (spared > 0) {
        longjmp(power_failure, 1);
    }
}

static const hl_flash flash = {.bytes = memory,
                               .page_size = PAGE_SIZE,
                               .segment_size = SEGMENT_SIZE,
                               .segment_count = SEGMENTS,
                               .program = program,
                               .erase_page = erase_page};

// The first name enrols only once, so its records have to be moved again and again.
static size_t name_of(int16_t serial) {
    return serial == 1 ? 0 : 1 + (size_t)serial % (NAMES - 1);
}

static int32_t sample_of(int16_t serial, uint8_t chunk, int32_t index) {
    return serial * 1000 * index * (index % 2 ? 1 : -1) + chunk;
}

static void reserve(hl_vault *vault) {
    uint8_t status;
    while ((status = hl_vault_reserve(vault)) == HL_STATUS_BUSY) {
    }
    assert(status == HL_STATUS_OK);
}

static void enrol(hl_vault *vault, int16_t serial) {
    hl_user user = {.name = {(char)('a' + name_of(serial))},
                    .enrolment = hl_vault_new_enrolment(vault),
                    .feature_count = FEATURES,
                    .chunks = CHUNKS};
    for (uint8_t index = 0; index < CHUNKS; index++) {
        hl_chunk chunk = {0};
        for (int32_t i = 0; i < CHUNK_SAMPLES; i++) {
            hl_chunk_add(&chunk, sample_of(serial, index, i));
        }
        reserve(vault);
        assert(hl_vault_add_chunk(vault, user.enrolment, index, &chunk) == HL_STATUS_OK);
    }
    const int16_t features[FEATURES] = {serial, [FEATURES - 1] = serial};
    reserve(vault);
    assert(hl_vault_add_user(vault, &user, features) == HL_STATUS_OK);
    acknowledged[name_of(serial)] = serial;
}

static void check_signal(const hl_vault *vault, const hl_user *user) {
    for (uint8_t index = 0; index < CHUNKS; index++) {
        hl_chunk_reader reader;
        assert(hl_vault_open_chunk(vault, user, index, &reader));
        int32_t count = 0;
        for (int32_t sample; hl_chunk_next(&reader, &sample); count++) {
            assert(sample == sample_of(user->features[0], index, count));
        }
        assert(count == CHUNK_SAMPLES);
    }
}

static void check(const hl_vault *vault) {
    for (size_t i = 0; i < NAMES; i++) {
        const char name[HL_NAME_SIZE] = {(char)('a' + i)};
        const hl_user *user = hl_vault_find(vault, name);
        const int16_t serial = user == NULL ? 0 : user->features[0];
        assert(serial == acknowledged[i] || (serial == current && i == name_of(current)));
        if (user != NULL) {
            assert(user->features[FEATURES - 1] == serial);
            check_signal(vault, user);
        }
    }
}

// Returns whether the power failed. After it has, the run picks up where it was.
static bool run(long operations) {
    static hl_vault vault;
    memset(memory, ERASED, sizeof memory);
    memset(acknowledged, 0, sizeof acknowledged);
    operations_left = operations;
    current = 1;
    setjmp(power_failure);
    hl_vault_mount(&vault, &flash);
    check(&vault);
    for (; current <= ENROLMENTS; current++) {
        enrol(&vault, current);
    }
    hl_vault_mount(&vault, &flash);
    check(&vault);
    assert(vault.log.sequence > 2 * SEGMENTS);
    return operations_left < 0;
}

int main(void) {
    long cuts = 0;
    while (run(cuts)) {
        cuts++;
    }
    printf("%ld\n", cuts);
    return 0;
}
