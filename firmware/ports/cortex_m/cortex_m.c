#include "cortex_m.h"

#include <limits.h>

#include "board.h"

#define IRQS_PER_WORD 32U
#define PRIORITIES_PER_WORD 4U
#define LOW_PRIORITY 0x80U

void enable_interrupt(uint32_t irq, bool is_urgent) {
    if (!is_urgent) {
        NVIC_IPR(irq / PRIORITIES_PER_WORD) |= LOW_PRIORITY << irq % PRIORITIES_PER_WORD * CHAR_BIT;
    }
    NVIC_ISER(irq / IRQS_PER_WORD) = 1U << irq % IRQS_PER_WORD;
}

// Up to a quarter of a second, and not from a handler.
void wait_us(uint32_t microseconds) {
    SYSTICK_LOAD = microseconds * board_cycles_per_microsecond;
    SYSTICK_VAL = 0;
    SYSTICK_CTRL = SYSTICK_CTRL_ENABLE | SYSTICK_CTRL_CLKSOURCE;
    while (!(SYSTICK_CTRL & SYSTICK_CTRL_COUNTFLAG)) {
    }
    SYSTICK_CTRL = 0;
}
