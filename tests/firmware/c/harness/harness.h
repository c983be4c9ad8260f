// A port for tests: the app with a sensor that plays an array, and a clock that follows it.
#ifndef HARNESS_H
#define HARNESS_H

#include "app.h"
#include "flash.h"

typedef struct {
    const int32_t *samples;
    size_t count;
} recording;

typedef struct {
    hl_app app;
    hl_port port;
    flash flash;
    const geometry *shape;
    bool is_bench;
    uint32_t milliseconds;
    uint8_t keys_made;

    recording due;        // what the sensor has ready
    const uint8_t *input; // on the serial line
    size_t input_left;
    hl_reply reply; // to the last harness_request()
    _Alignas(HL_MODEL_ALIGNMENT) int16_t arena[HL_ARENA_DEFAULT];
} harness;

void harness_erase_flash(harness *self);

// Keeps the flash and the port's clock. It does not run the app yet.
void harness_boot(harness *self);

// Runs the app until it has nothing to do.
void harness_run_until_idle(harness *self);

void harness_play(harness *self, const int32_t *samples, size_t count);

// Asks again while it is busy, as a host does, and returns the status.
hl_app_status harness_request(harness *self, hl_command command, const void *payload, size_t size);

// Copies the fields of the reply's first record with this tag.
bool harness_find_record(const harness *self, hl_tag tag, void *fields, size_t size);

// Of 32-bit samples. It is never freed.
recording harness_read_recording(const char *path);

#endif
