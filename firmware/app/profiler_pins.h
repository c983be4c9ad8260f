// GPIO outputs that tell a power profiler what the firmware is doing. docs/power.md has the wiring.
#ifndef HL_PROFILER_PINS_H
#define HL_PROFILER_PINS_H

#include "port.h"

// What the processor is doing. The port sets the first two itself, around its sleep.
typedef enum {
    HL_PHASE_ASLEEP = 0,         // waiting for an interrupt
    HL_PHASE_AWAKE = 1,          // drivers, the link and the app
    HL_PHASE_MONITOR = 2,        // the core's beat detection and alarms
    HL_PHASE_AUTHENTICATION = 3, // the core's enrolment and matching
    HL_PHASE_STORAGE = 4,        // writing or erasing flash
} hl_phase;

#define HL_PROFILER_PHASE_PINS 0x07U   // three pins that hold an hl_phase
#define HL_PROFILER_LINK_PIN 0x08U     // high while the UART's receiver is on; the port sets it
#define HL_PROFILER_BEAT_PIN 0x10U     // toggles at each beat
#define HL_PROFILER_DECISION_PIN 0x20U // toggles at each verdict
#define HL_PROFILER_PIN_COUNT 6        // all of the above

// The app's handle on the pins.
typedef struct {
    hl_profiler_write *write; // null if the port has no such pins
    uint8_t levels;           // the current levels of the pins that toggle
} hl_profiler_pins;

// Shows `phase` on the phase pins.
static inline void hl_profiler_set_phase(const hl_profiler_pins *pins, hl_phase phase) {
    if (pins->write != NULL) {
        pins->write(HL_PROFILER_PHASE_PINS, phase);
    }
}

// Toggles the pin whose bit this is: the beat's or the decision's.
static inline void hl_profiler_toggle(hl_profiler_pins *pins, uint8_t bit) {
    pins->levels ^= bit;
    if (pins->write != NULL) {
        pins->write(bit, pins->levels);
    }
}

#endif
