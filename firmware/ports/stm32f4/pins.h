// General-purpose pins.
#ifndef HL_PINS_H
#define HL_PINS_H

#include <stdbool.h>
#include <stdint.h>

enum {
    PORT_A = 0,
    PORT_D = 3,
    PORT_E = 4,
    PORT_F = 5
};

typedef struct {
    uint8_t port, number;
} pin;

typedef enum {
    PULL_NONE = 0,
    PULL_UP = 1,
    PULL_DOWN = 2,
} pin_pull;

void pin_as_input(pin which, pin_pull pull);
void pin_as_output(pin which, bool is_high);
void pin_as_analog(pin which);

// `function` is the datasheet's AF number.
void pin_as_alternate(pin which, uint32_t function, pin_pull pull);

void pin_write(pin which, bool is_high);
bool pin_read(pin which);

#endif
