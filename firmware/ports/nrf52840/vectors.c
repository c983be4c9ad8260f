#include "clock.h"
#include "nrf52840.h"
#include "uart.h"

#define IRQ_COUNT 48

// A build has one of these at most.
void ads1292r_interrupt(void) __attribute__((weak));
void ad8232_interrupt(void) __attribute__((weak));

__attribute__((section(".vectors"), used)) const struct {
    core_vectors core;
    handler interrupts[IRQ_COUNT];
} vectors = {
    .core = CORE_VECTORS,
    .interrupts =
        {
            [UARTE0_IRQ] = uart_dma_interrupt,
            [GPIOTE_IRQ] = uart_wake_interrupt,
            [SAADC_IRQ] = ad8232_interrupt,
            [TIMER1_IRQ] = ads1292r_interrupt,
            [RTC1_IRQ] = clock_interrupt,
        },
};
