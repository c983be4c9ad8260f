// What the nRF52840's pins can do beyond pins.h. P0.00 is pin 0, and P1.00 is pin 32.
#ifndef HL_GPIO_H
#define HL_GPIO_H

#include "pins.h"

// Makes the pin an input with no pull, whose fall raises the GPIOTE's PORT event. That event draws
// no current, but all pins share it, so only a front end may use it.
void pin_as_port_event(pin which);

// Makes the pin a low output that a peripheral can also read, as the SPIM does its own clock.
void pin_as_clock_output(pin which);

#endif
