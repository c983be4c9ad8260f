// The hardware that the app needs. A port fills this in, owns main() and decides when to sleep.
#ifndef HL_PORT_H
#define HL_PORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "link/messages.h"

// A region of memory-mapped flash. Erased bytes read 0xFF, and programming only clears bits.
typedef struct {
    const uint8_t *bytes;   // the region's start; word-aligned
    uint32_t page_size;     // bytes that one erase clears
    uint32_t segment_size;  // bytes in a log segment: a whole number of pages
    uint32_t segment_count; // 2 to 16
    void *context;          // passed to the two functions below

    // Writes `size` bytes at `offset`; both are multiples of 4, but `data` need not be aligned. The
    // app programs each word at most once between erases, and checks the result itself. Blocks
    // until done, and must let the sensor go on sampling meanwhile.
    void (*program)(void *context, uint32_t offset, const void *data, size_t size);
    // Erases the page that starts at `offset`. Blocks in the same way.
    void (*erase_page)(void *context, uint32_t offset);
} hl_flash;

// A byte stream that may lose or damage bytes. None of these calls may block.
typedef struct {
    void *context; // passed to the functions below

    // Points `*bytes` at the oldest unread bytes, and returns how many are contiguous there.
    size_t (*peek)(void *context, const uint8_t **bytes);
    // Marks `count` of those bytes as read.
    void (*consume)(void *context, size_t count);

    // Starts sending. `bytes` is in RAM, and stays unchanged until is_sending() is false.
    void (*send)(void *context, const uint8_t *bytes, size_t count);
    // True until all of the last send() has been taken from `bytes`.
    bool (*is_sending)(void *context);
} hl_serial;

// An ECG front end that queues samples in the background. None of these calls may block for long.
typedef struct {
    void *context; // passed to the functions below

    // Points `*samples` at the oldest unread samples (microvolts or marks), and returns how many
    // are contiguous there. While the chip gives none, gap marks are queued so that time still
    // advances. The first call starts the chip.
    size_t (*peek)(void *context, uint32_t now_ms, const int32_t **samples);
    // Marks `count` of those samples as read.
    void (*consume)(void *context, size_t count);
    // Fills in the chip's name and state. `sensor` is all zeros on entry.
    void (*describe)(void *context, hl_msg_sensor *sensor);
} hl_sensor;

// Sets each profiler pin in `mask` to its bit of `levels`. profiler_pins.h defines the bits.
typedef void hl_profiler_write(uint32_t mask, uint32_t levels);

// Everything that the app needs from a board.
typedef struct {
    const char *board;                      // the board's name, up to 15 characters
    hl_serial serial;                       // the link to the host
    hl_sensor sensor;                       // all zeros in a bench build
    hl_msg_reset reset;                     // the cause of the last reset
    hl_profiler_write *write_profiler_pins; // may be null

    // The chip's serial number, with the least significant word first.
    uint32_t serial_number[HL_SERIAL_SIZE_MAX / sizeof(uint32_t)];
    uint8_t serial_number_size; // the bytes in use

    // The wall clock at start-up, in Unix milliseconds, if the port kept it through the reset. It
    // is 0 after a loss of power, or if the clock was not set.
    uint64_t kept_clock_ms;

    hl_flash user_store;  // users, settings and lock state: 256 KiB, plus two spare segments
    hl_flash rhythms;     // strips: 256 KiB or more, in three segments or more
    hl_flash anomalies;   // shape anomalies: 64 KiB or more
    hl_flash trend;       // the diary's trend: 88 KiB, plus one segment
    hl_flash episode_log; // the diary's episode log: 28 KiB, plus one segment

    void *context; // passed to the functions below
    // A clock with any origin, which wraps. The port must step the app at least once a second.
    uint32_t (*milliseconds)(void *context);
    // Fills `bytes` with random data good enough for a key. False if the generator has failed.
    bool (*random)(void *context, uint8_t *bytes, size_t count);
    // Turns the alarm output on or off. The output starts off. May be null.
    void (*set_alarm)(void *context, bool is_on);
    // True once for each press of the "I feel something" button. The port debounces the button. May
    // be null.
    bool (*take_button_press)(void *context);

    // Model blobs, one after another, that replace the built-in ones. May be empty or erased.
    const uint8_t *loaded_models;
    size_t loaded_models_size; // in bytes

    // Working memory for the networks. A model that needs more than this does not load.
    int16_t *arena;
    size_t arena_length; // in 16-bit values
} hl_port;

#endif
