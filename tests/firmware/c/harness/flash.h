// Simulated flash that asserts the chips' programming rules, and can lose power or wear out.
#ifndef HARNESS_FLASH_H
#define HARNESS_FLASH_H

#include "port.h"

// The value of an erased byte.
#define ERASED 0xFF

// Bytes in the largest geometry.
#define FLASH_SIZE_MAX (184 * 1024)

// The user store, rhythm episodes, shape anomalies, the trend and the episode log, in that order.
#define REGIONS 5

// The sizes of the regions, in bytes, and their numbers of segments.
typedef struct {
    struct {
        uint32_t page_size, segment_size, segment_count;
    } regions[REGIONS]; // one for each region
} geometry;

// Each chip's geometry, scaled down so that the logs rotate within minutes of signal.
extern const geometry like_nrf52840, like_stm32f4;

// How the worn page fails.
typedef enum {
    WEAR_NONE,
    WEAR_STUCK_BIT,    // an erase leaves one bit programmed
    WEAR_NO_ERASE,     // an erase does nothing
    WEAR_WEAK_PROGRAM, // one bit of every word stays erased
} wear;

typedef struct flash flash;

// The context of one region's hl_flash.
typedef struct {
    flash *whole;       // the flash that it is part of
    uint32_t start;     // its byte offset there
    uint32_t page_size; // in bytes
} flash_region;

// The whole flash.
struct flash {
    _Alignas(4) uint8_t bytes[FLASH_SIZE_MAX]; // the contents
    uint32_t size;                             // bytes in use
    flash_region regions[REGIONS];             // in order of address
    wear wear;                                 // WEAR_NONE if no page is worn
    uint32_t worn_byte;                        // offset of a byte in the worn page
    uint32_t worn_uses;                        // how many writes and erases have hit that page

    // Called before each word is written and each page erased, with the bytes that a power cut at
    // that moment could leave at `offset`. May be null.
    void (*on_operation)(uint32_t offset, const uint8_t *remains, uint32_t size);
};

// Lays the regions out, and points the port's hl_flash at them. The contents stay as they
// are.
void flash_attach(flash *memory, const geometry *shape, hl_port *port);

// The next number of a fixed pseudo-random sequence.
uint32_t random_word(void);

#endif
