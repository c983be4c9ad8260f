// The vector table and the way from reset to main().
#include <string.h>

#include "nrf52840.h"
#include "uart.h"

#define EXCEPTION_COUNT 15
#define IRQ_COUNT 48

// From nrf52840.ld.
extern uint8_t stack_top[], data_image[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);
void reset_handler(void);

// A debugger finds the fault's frame on the stack.
static void fault_handler(void) {
    for (;;) {
    }
}

void reset_handler(void) {
    // Revision 3 locks its debug port at every reset unless the firmware repeats what UICR says.
    APPROTECT_DISABLE = UICR_APPROTECT;

    memcpy(data_start, data_image, (size_t)(data_end - data_start));
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    main();
}

typedef void (*handler)(void);

// Exceptions that are left out are never enabled, so they escalate to the hard fault.
__attribute__((section(".vectors"), used)) const struct {
    void *initial_stack;
    handler exceptions[EXCEPTION_COUNT];
    handler interrupts[IRQ_COUNT];
} vectors = {
    .initial_stack = stack_top,
    .exceptions = {reset_handler, fault_handler, fault_handler},
    .interrupts =
        {
            [UARTE0_IRQ] = uart_dma_interrupt,
            [GPIOTE_IRQ] = uart_wake_interrupt,
            [RTC1_IRQ] = uart_tick_interrupt,
        },
};
