#include "pins.h"

#include "stm32f4.h"

enum {
    MODE_INPUT,
    MODE_OUTPUT,
    MODE_ALTERNATE,
    MODE_ANALOG
};

#define SETTING_BITS 2U
#define FUNCTION_BITS 4U
#define FUNCTIONS_PER_WORD 8U
#define SPEED_MEDIUM 1U // the lowest is good for only 2 MHz

static void set_field(volatile uint32_t *word, uint32_t index, uint32_t bits, uint32_t value) {
    const uint32_t mask = (1U << bits) - 1;
    *word = (*word & ~(mask << index * bits)) | value << index * bits;
}

static void power(pin which) {
    enable_clocks(&RCC_AHB1ENR, RCC_AHB1ENR_GPIOAEN << which.port);
}

static void configure(pin which, uint32_t mode, pin_pull pull) {
    set_field(&GPIOA_PUPDR(which.port), which.number, SETTING_BITS, pull);
    set_field(&GPIOA_MODER(which.port), which.number, SETTING_BITS, mode);
}

void pin_as_input(pin which, pin_pull pull) {
    power(which);
    configure(which, MODE_INPUT, pull);
}

void pin_as_output(pin which, bool is_high) {
    power(which);
    pin_write(which, is_high);
    configure(which, MODE_OUTPUT, PULL_NONE);
}

void pin_as_analog(pin which) {
    power(which);
    configure(which, MODE_ANALOG, PULL_NONE);
}

void pin_as_alternate(pin which, uint32_t function, pin_pull pull) {
    power(which);
    volatile uint32_t *functions =
        which.number < FUNCTIONS_PER_WORD ? &GPIOA_AFRL(which.port) : &GPIOA_AFRH(which.port);
    set_field(functions, which.number % FUNCTIONS_PER_WORD, FUNCTION_BITS, function);
    set_field(&GPIOA_OSPEEDR(which.port), which.number, SETTING_BITS, SPEED_MEDIUM);
    configure(which, MODE_ALTERNATE, pull);
}

void pin_write(pin which, bool is_high) {
    GPIOA_BSRR(which.port) = 1U << (is_high ? which.number : which.number + GPIOA_BSRR_BR0_POS);
}

bool pin_read(pin which) {
    return GPIOA_IDR(which.port) >> which.number & 1U;
}
