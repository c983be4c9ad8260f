#include <stddef.h>

#include "clock.h"
#include "nrf52840.h"
#include "sampling.h"
#include "uart.h"

#define IRQ_COUNT 48

// A bus defines only those that it needs, and a bench build has none.
#pragma weak port_event_interrupt
#pragma weak spim0_interrupt
#pragma weak saadc_interrupt
#pragma weak timer1_interrupt

static void gpiote_interrupt(void) {
    uart_wake_interrupt();
    if (port_event_interrupt != NULL) {
        port_event_interrupt();
    }
}

__attribute__((section(".vectors"), used)) const struct {
    core_vectors core;
    handler interrupts[IRQ_COUNT];
} vectors = {
    .core = CORE_VECTORS,
    .interrupts =
        {
            [POWER_CLOCK_IRQ] = clock_calibration_interrupt,
            [UARTE0_IRQ] = uart_dma_interrupt,
            [SPIM0_IRQ] = spim0_interrupt,
            [GPIOTE_IRQ] = gpiote_interrupt,
            [SAADC_IRQ] = saadc_interrupt,
            [TIMER1_IRQ] = timer1_interrupt,
            [RTC1_IRQ] = clock_interrupt,
        },
};
