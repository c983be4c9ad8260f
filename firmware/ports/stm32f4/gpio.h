// What the STM32's pins can do beyond pins.h. PA0 is pin 0, PB0 is pin 16, and so on.
#ifndef HL_GPIO_H
#define HL_GPIO_H

#include "pins.h"
#include "stm32f4.h"

#define PORT_SIZE 16U

// pin_write() and pin_read() as expressions, for code that runs from RAM and cannot call them.
#define PIN_WRITE(which, is_high)                                                                  \
    (GPIOA_BSRR((which) / PORT_SIZE) = 1U << (which) % PORT_SIZE                                   \
                                          << ((is_high) ? 0 : GPIOA_BSRR_BR0_POS))
#define PIN_READ(which) (GPIOA_IDR((which) / PORT_SIZE) >> (which) % PORT_SIZE & 1U)

// Makes the pin an analogue input. Each pin_as_ function also enables the port's clock.
void pin_as_analog(pin which);

// Connects the pin to a peripheral. `function` is the datasheet's AF number.
void pin_as_alternate(pin which, uint32_t function, hl_pull pull);

// Calls `on_edge` from an interrupt at each rise or each fall of an input. Pins of the same number
// in different ports share a line, so only one of them can do this.
void pin_on_edge(pin which, bool is_rise, handler on_edge);

// The handler of all external interrupts.
void edge_interrupt(void);

#endif
