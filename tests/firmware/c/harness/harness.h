// A port for tests: the app with a sensor that plays an array, and a clock that advances with it.
#ifndef HARNESS_H
#define HARNESS_H

#include "app.h"
#include "flash.h"

// A stretch of ECG.
typedef struct {
    const int32_t *samples; // in microvolts
    size_t count;           // how many there are
} recording;

// The app and its simulated hardware.
typedef struct {
    hl_app app;            // the code under test
    hl_port port;          // points into this struct
    flash flash;           // kept across boots
    const geometry *shape; // set it before the first boot
    bool is_bench;         // boot without a sensor
    uint32_t milliseconds; // the port's clock
    uint8_t keys_made;     // recovery keys so far; every byte of the nth key is n
    bool is_pressed;       // the button, until the app takes the press

    recording due;        // the samples that the sensor has ready
    const uint8_t *input; // unread bytes on the serial line
    size_t input_left;    // how many there are
    hl_reply reply;       // to the last harness_request()
    _Alignas(HL_MODEL_ALIGNMENT) int16_t arena[HL_ARENA_DEFAULT]; // for the networks
} harness;

// Sets all of the flash to its erased value.
void harness_erase_flash(harness *self);

// Resets the app, keeping the flash and the port's clock. It does not step the app yet.
void harness_boot(harness *self);

// Runs the app until it has nothing to do.
void harness_run_until_idle(harness *self);

// Passes samples through the sensor a block at a time, running the app until idle after each.
void harness_play(harness *self, const int32_t *samples, size_t count);

// Runs a command, repeating it while the device is busy as a host does, and returns the status.
hl_app_status harness_request(harness *self, hl_command command, const void *payload, size_t size);

// Copies the fields of the reply's first record with this tag. False if there is none.
bool harness_find_record(const harness *self, hl_tag tag, void *fields, size_t size);

// Reads a file of 32-bit samples into static memory.
recording harness_read_recording(const char *path);

#endif
