// What the firmware shows on its pins for a power profiler. docs/power.md has the wiring.
#ifndef HL_MARKS_H
#define HL_MARKS_H

#include "port.h"

// The lowest three bits. A port shows the first two itself, around its sleep.
typedef enum {
    HL_PHASE_ASLEEP = 0,
    HL_PHASE_AWAKE = 1, // drivers, the link and the app
    HL_PHASE_MONITOR = 2,
    HL_PHASE_AUTHENTICATION = 3,
    HL_PHASE_STORAGE = 4,
} hl_phase;

#define HL_MARK_PHASE 0x07U
#define HL_MARK_LINK 0x08U     // high while the receiver is on; the port shows it
#define HL_MARK_BEAT 0x10U     // changes at each beat
#define HL_MARK_DECISION 0x20U // changes at each verdict
#define HL_MARKS 6

typedef struct {
    hl_mark_pins *show; // null for none
    uint8_t levels;
} hl_marks;

static inline void hl_mark_phase(const hl_marks *marks, hl_phase phase) {
    if (marks->show != NULL) {
        marks->show(HL_MARK_PHASE, phase);
    }
}

static inline void hl_mark_change(hl_marks *marks, uint8_t mark) {
    marks->levels ^= mark;
    if (marks->show != NULL) {
        marks->show(mark, marks->levels);
    }
}

#endif
