// What every Cortex-M4 port shares: CMSIS-Core, the start of the vector table, and a delay.
//
// To sleep, call __disable_irq(), check that there is no work, then __DSB() and __WFI(). A pending
// interrupt still ends the sleep, so none is missed after the check. Follow __enable_irq() with
// __ISB(), so that a pending interrupt is taken even if the next instructions disable them again.
#ifndef HL_CORTEX_M_H
#define HL_CORTEX_M_H

#include <stdbool.h>
#include <stdint.h>

// CMSIS-Core expects the next four from a vendor's device header, which these ports do not use.

// An interrupt's number. Each chip's header defines its own, as NAME_IRQ.
typedef int32_t IRQn_Type;

#define __NVIC_PRIO_BITS 3U       // the fewest that ARMv7-M allows, so it suits every chip
#define __FPU_PRESENT 1U          // both chips have one, though the firmware leaves it off
#define __Vendor_SysTickConfig 1U // leaves out SysTick_Config(), as SysTick's interrupt is unused

#include "core_cm4.h"

// For NVIC_SetPriority(). Interrupts with the default priority, 0, preempt one with this priority.
#define IRQ_PRIORITY_LOW 4U

// The 32-bit peripheral register at this address.
#define REGISTER(address) (*(volatile uint32_t *)(address))

// An entry of the vector table.
typedef void (*handler)(void);

// How many of the processor's own exceptions come before the chip's interrupts.
#define EXCEPTION_COUNT 15

// The first words of a vector table.
typedef struct {
    void *initial_stack;                 // loaded into SP at reset
    handler exceptions[EXCEPTION_COUNT]; // reset, NMI, hard fault and so on
} core_vectors;

// The end of the stack, from the linker script.
extern uint8_t stack_top[];

// Initialises RAM, and runs main().
void reset_handler(void);

// Records the fault, and resets the chip; see fault.h.
void fault_handler(void);

// The initialiser of core_vectors. The other faults stay disabled, so they escalate to hard faults.
#define CORE_VECTORS                                                                               \
    {                                                                                              \
        stack_top, {                                                                               \
            reset_handler, fault_handler, fault_handler                                            \
        }                                                                                          \
    }

// A handler sets this to wake the main loop, which clears it.
extern volatile bool main_loop_has_work;

// Busy-waits on SysTick, for up to a quarter of a second. Do not call it from a handler.
void wait_us(uint32_t microseconds);

#endif
