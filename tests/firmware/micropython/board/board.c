// What the port's own start-up leaves undone. It runs just before main().
#include <stdint.h>

#define CPACR (*(volatile uint32_t *)0xE000ED88)
#define FULL_ACCESS_TO_FPU (0xFU << 20)

#define SYSTICK_CONTROL (*(volatile uint32_t *)0xE000E010)
#define SYSTICK_RELOAD (*(volatile uint32_t *)0xE000E014)
#define COUNT_PROCESSOR_CLOCKS 0x5U
#define CLOCKS_IN_20_MS 500000U

void __real_uart_init(void);

void __wrap_uart_init(void) {
    CPACR |= FULL_ACCESS_TO_FPU;
    __real_uart_init();
    // Without a timer to wake it, QEMU takes a second to notice that the UART is listening.
    SYSTICK_RELOAD = CLOCKS_IN_20_MS;
    SYSTICK_CONTROL = COUNT_PROCESSOR_CLOCKS;
}
