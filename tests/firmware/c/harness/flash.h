// Flash that holds the app to the chips' rules, and can lose power or wear out.
#ifndef HARNESS_FLASH_H
#define HARNESS_FLASH_H

#include "port.h"

#define FLASH_SIZE_MAX (160 * 1024)
#define REGIONS 3

// Each chip's shape of flash, scaled down so that the logs come round within minutes.
typedef struct {
    struct {
        uint32_t page_size, segment_size, segment_count;
    } regions[REGIONS]; // the user_store, rhythm episodes and anomalies
} geometry;

extern const geometry like_nrf52840, like_stm32f4;

typedef enum {
    WEAR_NONE,
    WEAR_STUCK_BIT,    // an erase leaves one bit programmed
    WEAR_NO_ERASE,     // an erase does nothing
    WEAR_WEAK_PROGRAM, // one bit of every word stays erased
} wear;

typedef struct flash flash;

typedef struct {
    flash *whole;
    uint32_t start, page_size;
} flash_region;

struct flash {
    _Alignas(4) uint8_t bytes[FLASH_SIZE_MAX];
    uint32_t size;
    flash_region regions[REGIONS];
    wear wear;
    uint32_t worn_byte; // the page that holds it is the worn one
    uint32_t worn_uses;

    // Called at each word and each page, with what a power cut would leave there.
    void (*on_operation)(uint32_t offset, const uint8_t *remains, uint32_t size);
};

// Leaves the bytes as they are.
void flash_attach(flash *memory, const geometry *shape, hl_port *port);

uint32_t random_word(void);

#endif
