// General-purpose pins.
#ifndef HL_PINS_H
#define HL_PINS_H

#include <stdbool.h>
#include <stdint.h>

// The GPIO ports that the board uses, by their index from port A.
enum {
    PORT_A = 0,
    PORT_B = 1,
    PORT_C = 2,
    PORT_D = 3,
    PORT_E = 4,
    PORT_F = 5
};

// A pin, such as PD8.
typedef struct {
    uint8_t port;   // PORT_A and so on
    uint8_t number; // 0 to 15
} pin;

// A pin's pull resistor, with the values of GPIOx_PUPDR.
typedef enum {
    PULL_NONE = 0,
    PULL_UP = 1,
    PULL_DOWN = 2,
} pin_pull;

// Makes the pin a digital input. Each pin_as_ function also enables the port's clock.
void pin_as_input(pin which, pin_pull pull);

// Makes the pin a push-pull output that starts at this level.
void pin_as_output(pin which, bool is_high);

// Makes the pin an analogue input.
void pin_as_analog(pin which);

// Connects the pin to a peripheral. `function` is the datasheet's AF number.
void pin_as_alternate(pin which, uint32_t function, pin_pull pull);

// Sets an output's level.
void pin_write(pin which, bool is_high);

// True if the pin is high.
bool pin_read(pin which);

#endif
