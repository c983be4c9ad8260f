// General-purpose pins. Each chip's port implements this, and the board's file numbers them.
#ifndef HL_PINS_H
#define HL_PINS_H

#include <stdbool.h>
#include <stdint.h>

#include "board_config.h"
#include "pull.h"

// One of the BOARD_PIN_ constants. An optional pin that the board lacks is BOARD_NO_PIN, which the
// functions here do not take.
typedef uint8_t pin;

// Makes the pin a digital input.
void pin_as_input(pin which, hl_pull pull);

// Makes the pin a push-pull output that starts at this level.
void pin_as_output(pin which, bool is_high);

// Sets an output's level.
void pin_write(pin which, bool is_high);

// True if the pin is high.
bool pin_read(pin which);

// The bit of a pin in its port's registers, if it is on this port and `is_set`. Otherwise 0.
#define PIN_BIT_IF(is_set, which, port, port_size)                                                 \
    ((is_set) && (which) / (port_size) == (port) ? 1U << (which) % (port_size) : 0U)

// The bits of one port's registers for the profiler pins in `pins`. With a constant port this folds
// to a few shifts, which matters, because the pins change several times at each wake-up.
#define PROFILER_BITS(pins, port, port_size)                                                       \
    (PIN_BIT_IF((pins) & 0x01U, BOARD_PIN_PROFILER_0, port, port_size) |                           \
     PIN_BIT_IF((pins) & 0x02U, BOARD_PIN_PROFILER_1, port, port_size) |                           \
     PIN_BIT_IF((pins) & 0x04U, BOARD_PIN_PROFILER_2, port, port_size) |                           \
     PIN_BIT_IF((pins) & 0x08U, BOARD_PIN_PROFILER_3, port, port_size) |                           \
     PIN_BIT_IF((pins) & 0x10U, BOARD_PIN_PROFILER_4, port, port_size) |                           \
     PIN_BIT_IF((pins) & 0x20U, BOARD_PIN_PROFILER_5, port, port_size))

#endif
