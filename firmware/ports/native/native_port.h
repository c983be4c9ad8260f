// The native port: the app as a library for the host, with flash and serial line in memory.
#ifndef HL_NATIVE_PORT_H
#define HL_NATIVE_PORT_H

#include "app.h"

typedef bool (*hl_native_random)(void *context, uint8_t *bytes, size_t count);

typedef struct {
    hl_app app;
    hl_port port;
    uint32_t milliseconds;
    const uint8_t *input;
    size_t input_left;
    const uint8_t *output;
    size_t output_size;
    _Alignas(HL_MODEL_ALIGNMENT) int16_t arena[HL_ARENA_MAX];
} hl_native_device;

_Static_assert(offsetof(hl_native_device, app) == 0, "standby restores the start of hl_app here");

size_t hl_native_size(void);

// `flash` is laid out as the nRF52840's is, from its first stored byte on. It and `models` must
// outlive the device.
void hl_native_boot(hl_native_device *device, uint8_t *flash, const uint8_t *models,
                    size_t models_size, hl_native_random random);

// No time passes but for this.
void hl_native_wait(hl_native_device *device, uint32_t milliseconds);

// Runs until the device has used all of `input` or has replied, and returns how much it used.
size_t hl_native_run(hl_native_device *device, const uint8_t *input, size_t size,
                     uint8_t reply[HL_FRAME_WIRE_MAX], size_t *reply_size);

#endif
