// What the firmware shows on its pins for a power profiler. docs/power.md has the wiring.
#ifndef HL_PROFILER_PINS_H
#define HL_PROFILER_PINS_H

#include "port.h"

// The lowest three bits. A port shows the first two itself, around its sleep.
typedef enum {
    HL_PHASE_ASLEEP = 0,
    HL_PHASE_AWAKE = 1, // drivers, the link and the app
    HL_PHASE_MONITOR = 2,
    HL_PHASE_AUTHENTICATION = 3,
    HL_PHASE_STORAGE = 4,
} hl_phase;

#define HL_PROFILER_PHASE_PINS 0x07U
#define HL_PROFILER_LINK_PIN 0x08U     // high while the receiver is on; the port shows it
#define HL_PROFILER_BEAT_PIN 0x10U     // changes at each beat
#define HL_PROFILER_DECISION_PIN 0x20U // changes at each verdict
#define HL_PROFILER_PIN_COUNT 6

typedef struct {
    hl_profiler_write *write; // null for none
    uint8_t levels;
} hl_profiler_pins;

static inline void hl_profiler_set_phase(const hl_profiler_pins *pins, hl_phase phase) {
    if (pins->write != NULL) {
        pins->write(HL_PROFILER_PHASE_PINS, phase);
    }
}

static inline void hl_profiler_toggle(hl_profiler_pins *pins, uint8_t pin) {
    pins->levels ^= pin;
    if (pins->write != NULL) {
        pins->write(pin, pins->levels);
    }
}

#endif
