// What every Cortex-M4 has. The addresses are those of the ARMv7-M Architecture Reference Manual.
#ifndef HL_CORTEX_M_H
#define HL_CORTEX_M_H

#include <stdbool.h>
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define SYSTICK_CTRL REGISTER(0xE000E010)
#define SYSTICK_CTRL_ENABLE 0x1U
#define SYSTICK_CTRL_CLKSOURCE 0x4U
#define SYSTICK_CTRL_COUNTFLAG 0x10000U
#define SYSTICK_LOAD REGISTER(0xE000E014)
#define SYSTICK_VAL REGISTER(0xE000E018)

#define NVIC_ISER(index) REGISTER(0xE000E100 + 4 * (index))
#define NVIC_IPR(index) REGISTER(0xE000E400 + 4 * (index))

#define SCB_AIRCR REGISTER(0xE000ED0C)
#define SCB_AIRCR_VECTKEY 0x05FA0000U
#define SCB_AIRCR_SYSRESETREQ 0x4U
#define SCB_CFSR REGISTER(0xE000ED28)
#define SCB_BFAR REGISTER(0xE000ED38)

typedef void (*handler)(void);

// The first words of a vector table. Exceptions that are left out escalate to the hard fault.
#define EXCEPTION_COUNT 15
typedef struct {
    void *initial_stack;
    handler exceptions[EXCEPTION_COUNT];
} core_vectors;

extern uint8_t stack_top[];
void reset_handler(void);
void fault_handler(void);

#define CORE_VECTORS                                                                               \
    {                                                                                              \
        stack_top, {                                                                               \
            reset_handler, fault_handler, fault_handler                                            \
        }                                                                                          \
    }

// Each handler sets it if the main loop has something to do.
extern volatile bool main_loop_has_work;

// A handler of lower urgency lets the others interrupt it.
void enable_interrupt(uint32_t irq, bool is_urgent);

void wait_us(uint32_t microseconds);

static inline void mask_interrupts(void) {
    __asm volatile("cpsid i" : : : "memory");
}

static inline void unmask_interrupts(void) {
    __asm volatile("cpsie i\n isb" : : : "memory");
}

// Call it masked, which closes the race with the check before it: a pending interrupt still wakes.
static inline void sleep_until_interrupt(void) {
    __asm volatile("dsb\n wfi" : : : "memory");
}

// So that a DMA controller and the processor agree about memory.
static inline void share_memory(void) {
    __asm volatile("dmb" : : : "memory");
}

#endif
