#include "gpio.h"

#include "board.h"
#include "util/compiler.h"

enum {
    MODE_INPUT,
    MODE_OUTPUT,
    MODE_ALTERNATE,
    MODE_ANALOG
};

_Static_assert(HL_PULL_UP == 1 && HL_PULL_DOWN == 2, "these are the values of GPIOx_PUPDR");

#define PORT_COUNT 7U
#define SETTING_BITS 2U
#define FUNCTION_BITS 4U
#define FUNCTIONS_PER_WORD 8U
#define SPEED_MEDIUM 1U // the lowest is good for only 2 MHz

// Each external interrupt line takes its port from a field of four bits, in one of four words.
#define LINES_PER_WORD 4U
#define LINE_PORT_BITS 4U

// The lines before the first of these have an interrupt each. The others share two.
#define FIRST_OF_LINES_9_5 5U
#define FIRST_OF_LINES_15_10 10U

static handler edge_handlers[PORT_SIZE];

static uint32_t port_of(pin which) {
    return which / PORT_SIZE;
}

static uint32_t number_of(pin which) {
    return which % PORT_SIZE;
}

static void set_field(volatile uint32_t *word, uint32_t index, uint32_t bits, uint32_t value) {
    const uint32_t mask = (1U << bits) - 1;
    *word = (*word & ~(mask << index * bits)) | value << index * bits;
}

static void power(pin which) {
    enable_clocks(&RCC_AHB1ENR, RCC_AHB1ENR_GPIOAEN << port_of(which));
}

static void configure(pin which, uint32_t mode, hl_pull pull) {
    set_field(&GPIOA_PUPDR(port_of(which)), number_of(which), SETTING_BITS, pull);
    set_field(&GPIOA_MODER(port_of(which)), number_of(which), SETTING_BITS, mode);
}

void pin_as_input(pin which, hl_pull pull) {
    power(which);
    configure(which, MODE_INPUT, pull);
}

void pin_as_output(pin which, bool is_high) {
    power(which);
    pin_write(which, is_high);
    configure(which, MODE_OUTPUT, HL_PULL_NONE);
}

void pin_as_analog(pin which) {
    power(which);
    configure(which, MODE_ANALOG, HL_PULL_NONE);
}

void pin_as_alternate(pin which, uint32_t function, hl_pull pull) {
    power(which);
    const uint32_t port = port_of(which), number = number_of(which);
    volatile uint32_t *functions =
        number < FUNCTIONS_PER_WORD ? &GPIOA_AFRL(port) : &GPIOA_AFRH(port);
    set_field(functions, number % FUNCTIONS_PER_WORD, FUNCTION_BITS, function);
    set_field(&GPIOA_OSPEEDR(port), number, SETTING_BITS, SPEED_MEDIUM);
    configure(which, MODE_ALTERNATE, pull);
}

void pin_write(pin which, bool is_high) {
    PIN_WRITE(which, is_high);
}

bool pin_read(pin which) {
    return PIN_READ(which);
}

static IRQn_Type interrupt_of(uint32_t line) {
    if (line < FIRST_OF_LINES_9_5) {
        return EXTI0_IRQ + (IRQn_Type)line;
    }
    return line < FIRST_OF_LINES_15_10 ? EXTI9_5_IRQ : EXTI15_10_IRQ;
}

void pin_on_edge(pin which, bool is_rise, handler on_edge) {
    const uint32_t line = number_of(which);
    edge_handlers[line] = on_edge;
    enable_clocks(&RCC_APB2ENR, RCC_APB2ENR_SYSCFGEN);
    set_field(&SYSCFG_EXTICR1 + line / LINES_PER_WORD, line % LINES_PER_WORD, LINE_PORT_BITS,
              port_of(which));
    *(is_rise ? &EXTI_RTSR : &EXTI_FTSR) |= 1U << line;
    EXTI_IMR |= 1U << line;
    NVIC_SetPriority(interrupt_of(line), IRQ_PRIORITY_LOW);
    NVIC_EnableIRQ(interrupt_of(line));
}

void edge_interrupt(void) {
    uint32_t lines = EXTI_PR & EXTI_IMR;
    EXTI_PR = lines;
    (void)EXTI_PR; // completes the write before the handler returns
    for (; lines != 0; lines &= lines - 1) {
        edge_handlers[__builtin_ctz(lines)]();
    }
}

void board_write_profiler_pins(uint32_t mask, uint32_t levels) {
    HL_UNROLL(7)
    for (uint32_t port = 0; port < PORT_COUNT; port++) {
        if (PROFILER_BITS(UINT32_MAX, port, PORT_SIZE) != 0) {
            const uint32_t low = PROFILER_BITS(mask & ~levels, port, PORT_SIZE);
            GPIOA_BSRR(port) =
                PROFILER_BITS(mask & levels, port, PORT_SIZE) | low << GPIOA_BSRR_BR0_POS;
        }
    }
}
