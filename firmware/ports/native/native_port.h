// The native port: the app as a library for the host, with flash and serial line in memory.
#ifndef HL_NATIVE_PORT_H
#define HL_NATIVE_PORT_H

#include "app.h"

// The host's random number generator; see `random` in hl_port.
typedef bool (*hl_native_random)(void *context, uint8_t *bytes, size_t count);

// A simulated device. The host allocates it, zeroed and aligned to HL_MODEL_ALIGNMENT.
typedef struct {
    hl_app app;            // must come first; see the assertion below
    hl_port port;          // points into this struct
    uint32_t milliseconds; // the simulated clock
    bool is_alarm_on;      // the alarm output
    const uint8_t *input;  // the unread bytes from the host
    size_t input_left;     // how many there are
    const uint8_t *output; // the reply's frame
    size_t output_size;    // its size in bytes, or 0 if there is none
    _Alignas(HL_MODEL_ALIGNMENT) int16_t arena[HL_ARENA_MAX]; // for the networks
} hl_native_device;

_Static_assert(offsetof(hl_native_device, app) == 0, "standby restores the start of hl_app here");

// Bytes in an hl_native_device.
size_t hl_native_size(void);

// Starts the device as after a reset. `flash` has the nRF52840's layout from its rhythm log on, and
// `diary` from its trend on. Both, and `models`, must outlive the device.
void hl_native_boot(hl_native_device *device, uint8_t *flash, uint8_t *diary, const uint8_t *models,
                    size_t models_size, hl_native_random random, uint64_t serial_number);

// Advances the simulated clock, which otherwise stands still.
void hl_native_wait(hl_native_device *device, uint32_t milliseconds);

// The state of the alarm output.
bool hl_native_alarm(const hl_native_device *device);

// Runs until the device has used all of `input` or has replied, and returns how many bytes it used.
// `*reply_size` is 0 if there is no reply.
size_t hl_native_run(hl_native_device *device, const uint8_t *input, size_t size,
                     uint8_t reply[HL_FRAME_WIRE_MAX], size_t *reply_size);

#endif
