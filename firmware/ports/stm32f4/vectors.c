#include "clock.h"
#include "flash.h"
#include "gpio.h"
#include "sampling.h"
#include "stm32f4.h"
#include "uart.h"

#define IRQ_COUNT 91

__attribute__((section(".vectors"), used)) const struct {
    core_vectors core;
    handler interrupts[IRQ_COUNT];
} vectors = {
    .core = CORE_VECTORS,
    .interrupts =
        {
            [FLASH_IRQ] = flash_interrupt,
            [EXTI0_IRQ] = edge_interrupt,
            [EXTI0_IRQ + 1] = edge_interrupt,
            [EXTI0_IRQ + 2] = edge_interrupt,
            [EXTI0_IRQ + 3] = edge_interrupt,
            [EXTI0_IRQ + 4] = edge_interrupt,
            [EXTI9_5_IRQ] = edge_interrupt,
            [TIM2_IRQ] = clock_interrupt,
            [USART3_IRQ] = uart_interrupt,
            [EXTI15_10_IRQ] = edge_interrupt,
            [DMA2_STREAM0_IRQ] = sampling_interrupt,
        },
};
