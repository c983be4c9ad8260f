// A port for tests: the app with a sensor that plays an array, and a clock that follows it.
#ifndef RIG_H
#define RIG_H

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
    hl_reply reply; // to the last rig_ask()
    _Alignas(HL_MODEL_ALIGNMENT) int16_t arena[HL_ARENA_DEFAULT];
} rig;

void rig_erase_flash(rig *it);

// Keeps the flash and the port's clock. It does not run the app yet.
void rig_boot(rig *it);

// Runs the app until it has nothing to do.
void rig_settle(rig *it);

void rig_play(rig *it, const int32_t *samples, size_t count);

// Asks again while it is busy, as a host does, and returns the status.
hl_app_status rig_ask(rig *it, hl_command command, const void *payload, size_t size);

// Copies the fields of the reply's first record with this tag.
bool rig_found(const rig *it, hl_tag tag, void *fields, size_t size);

// Of 32-bit samples. It is never freed.
recording rig_read(const char *path);

#endif
