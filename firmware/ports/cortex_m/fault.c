#include "fault.h"

#include "cortex_m.h"
#include "util/crc32.h"

// What the processor pushes when it takes an exception.
typedef struct {
    uint32_t r0, r1, r2, r3, r12, lr, pc, psr;
} exception_frame;

// From the linker script.
extern uint8_t stack_bottom[];

// The CRC tells a record from whatever RAM holds at power-up.
__attribute__((section(".noinit"))) static struct {
    hl_msg_reset reset;
    uint32_t crc;
} record;

void fault_recall(hl_msg_reset *reset) {
    if (record.reset.cause == HL_RESET_CAUSE_FAULT &&
        record.crc == hl_crc32(&record.reset, sizeof record.reset)) {
        *reset = record.reset;
    }
    record.reset.cause = HL_RESET_CAUSE_POWER;
}

__attribute__((used, noreturn)) void record_fault(const exception_frame *frame);

void record_fault(const exception_frame *frame) {
    const uintptr_t at = (uintptr_t)frame;
    const bool was_pushed =
        at >= (uintptr_t)stack_bottom && at <= (uintptr_t)stack_top - sizeof *frame;
    record.reset = (hl_msg_reset){.cause = HL_RESET_CAUSE_FAULT,
                                  .pc = was_pushed ? frame->pc : 0,
                                  .lr = was_pushed ? frame->lr : 0,
                                  .fault_status = SCB->CFSR,
                                  .fault_address = SCB->BFAR};
    record.crc = hl_crc32(&record.reset, sizeof record.reset);
    NVIC_SystemReset();
}

// The fault may be a stack overflow, so the handler switches to a stack of its own.
__attribute__((naked)) void fault_handler(void) {
    __asm volatile("mov r0, sp\n"
                   "ldr r1, =fault_stack_top\n"
                   "mov sp, r1\n"
                   "b record_fault\n"
                   ".ltorg");
}
