// The hardware that the app needs. A port fills this in, owns main() and decides when to sleep.
#ifndef HL_PORT_H
#define HL_PORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "link/messages.h"

// A region of memory-mapped flash. Erased bytes read 0xFF, and programming only clears bits.
typedef struct {
    const uint8_t *bytes;   // word-aligned
    uint32_t page_size;     // what one erase clears
    uint32_t segment_size;  // a whole number of pages
    uint32_t segment_count; // 2 to 16
    void *context;

    // Both block until done, and must let the sensor go on sampling meanwhile.
    // `offset` and `size` are multiples of 4; `data` need not be aligned.
    // The app programs each word at most once between erases, and checks the result itself.
    void (*program)(void *context, uint32_t offset, const void *data, size_t size);
    void (*erase_page)(void *context, uint32_t offset);
} hl_flash;

// A byte stream that may lose or damage bytes. None of these calls may block.
typedef struct {
    void *context;

    // Points at the oldest unread bytes and returns how many lie there in one piece.
    size_t (*peek)(void *context, const uint8_t **bytes);
    void (*consume)(void *context, size_t count);

    // `bytes` is in RAM, and stays untouched until is_sending() is false.
    void (*send)(void *context, const uint8_t *bytes, size_t count);
    bool (*is_sending)(void *context);
} hl_serial;

// A front end that queues samples by itself. None of these calls may block for long.
typedef struct {
    void *context;

    // Points at the oldest unread samples and returns how many lie there in one piece. While the
    // chip gives none, gap marks keep the time. The first call starts it.
    size_t (*peek)(void *context, uint32_t now_ms, const int32_t **samples);
    void (*consume)(void *context, size_t count);
    void (*describe)(void *context, hl_msg_sensor *sensor);
} hl_sensor;

// Sets the pins of the marks in `mask` to their bits of `levels`. See marks.h.
typedef void hl_profiler_write(uint32_t mask, uint32_t levels);

typedef struct {
    const char *board;
    hl_serial serial;
    hl_sensor sensor; // only for a wearable
    hl_msg_reset reset;
    hl_profiler_write *write_profiler_pins; // may be null

    hl_flash user_store; // users, settings and the lock: 256 KiB, and two segments to spare
    hl_flash rhythms;    // rhythm episodes: 256 KiB or more lasts five years
    hl_flash anomalies;  // shape anomalies: 64 KiB or more

    void *context;
    // From any origin, and it wraps. The port must step the app at least once a second.
    uint32_t (*milliseconds)(void *context);
    // Fit for a key. False if the generator has failed.
    bool (*random)(void *context, uint8_t *bytes, size_t count);

    // Model blobs, one after another, that replace the built-in ones. May be empty or erased.
    const uint8_t *loaded_models;
    size_t loaded_models_size;

    // Where the networks work. A model that needs more than this does not load.
    int16_t *arena;
    size_t arena_length;
} hl_port;

#endif
