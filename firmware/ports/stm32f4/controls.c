// What the wearer sees, hears and presses on the Nucleo.
#include "controls.h"

#include "board.h"
#include "pins.h"
#include "stm32f4.h"

// B1, which is high when pressed. The board has its pull-down.
static const pin button = {PORT_C, 13};

// The interrupt notes a press, because an erase can keep the main loop busy for seconds.
static volatile bool has_closed;

// All are active high.
static const pin outputs[BOARD_OUTPUT_COUNT] = {
    [BOARD_ALARM_LED] = {PORT_B, 14}, // LD3, red
    [BOARD_BUZZER] = {PORT_C, 3},     // A2
    [BOARD_BUTTON_LED] = {PORT_B, 7}, // LD2, blue
};

void board_write_output(board_output output, bool is_on) {
    pin_write(outputs[output], is_on);
}

void board_init_controls(void) {
    for (board_output output = 0; output < BOARD_OUTPUT_COUNT; output++) {
        pin_as_output(outputs[output], false);
    }
}

void button_interrupt(void) {
    EXTI_PR = EXTI_PR_PR13;
    (void)EXTI_PR; // completes the write before the handler returns
    has_closed = main_loop_has_work = true;
}

void board_init_button(void) {
    pin_as_input(button, PULL_NONE);
    enable_clocks(&RCC_APB2ENR, RCC_APB2ENR_SYSCFGEN);
    SYSCFG_EXTICR4 = (uint32_t)button.port << SYSCFG_EXTICR4_EXTI13_POS;
    EXTI_RTSR = EXTI_RTSR_TR13;
    EXTI_IMR = EXTI_IMR_MR13;
    NVIC_SetPriority(EXTI15_10_IRQ, IRQ_PRIORITY_LOW);
    NVIC_EnableIRQ(EXTI15_10_IRQ);
}

bool board_button_was_down(void) {
    if (has_closed) {
        has_closed = false;
        return true;
    }
    return pin_read(button);
}
