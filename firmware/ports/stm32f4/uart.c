#include "uart.h"

#include "clock.h"
#include "gpio.h"
#include "stm32f4.h"

#define BAUD_RATE 1000000U
#define USART3_FUNCTION 7
#define RING_SIZE 2048U

#define LISTENING (USART3_CR1_UE | USART3_CR1_TE | USART3_CR1_RE | USART3_CR1_RXNEIE)

// Both counts are in bytes, and wrap.
static uint8_t ring[RING_SIZE];
static volatile uint16_t received, consumed;

static const uint8_t *volatile to_send;
static volatile size_t unsent;

// A byte that finds the ring full is dropped, and the host will send its frame again.
static void receive(uint8_t byte) {
    const uint16_t count = received;
    if ((uint16_t)(count - consumed) < RING_SIZE) {
        ring[count % RING_SIZE] = byte;
        __DMB();
        received = (uint16_t)(count + 1);
    }
    if (byte == 0) {
        main_loop_has_work = true; // only the end of a frame is worth waking for
    }
}

// A byte must be read within 10 us, so this is the only interrupt with the high priority.
void uart_interrupt(void) {
    const uint32_t status = USART3_SR;
    if (status & (USART3_SR_RXNE | USART3_SR_ORE)) {
        receive((uint8_t)USART3_DR); // which also clears an overrun
    }
    if (status & USART3_SR_TXE && unsent > 0) {
        USART3_DR = *to_send++;
        if (--unsent == 0) {
            USART3_CR1 = LISTENING;
            main_loop_has_work = true;
        }
    }
}

static size_t peek(void *context, const uint8_t **bytes) {
    (void)context;
    const uint32_t unread = (uint16_t)(received - consumed);
    const uint32_t at = consumed % RING_SIZE;
    __DMB();
    *bytes = &ring[at];
    return unread < RING_SIZE - at ? unread : RING_SIZE - at;
}

static void consume(void *context, size_t count) {
    (void)context;
    consumed = (uint16_t)(consumed + count);
}

static void send(void *context, const uint8_t *bytes, size_t count) {
    (void)context;
    __disable_irq();
    to_send = bytes;
    unsent = count;
    USART3_CR1 = LISTENING | USART3_CR1_TXEIE;
    __enable_irq();
    __ISB();
}

static bool is_sending(void *context) {
    (void)context;
    return unsent > 0;
}

hl_serial uart_init(void) {
    enable_clocks(&RCC_APB1ENR, RCC_APB1ENR_USART3EN);
    pin_as_alternate(BOARD_PIN_UART_TX, USART3_FUNCTION, HL_PULL_NONE);
    pin_as_alternate(BOARD_PIN_UART_RX, USART3_FUNCTION, HL_PULL_UP);
    USART3_BRR = APB1_HZ / BAUD_RATE; // the divider in sixteenths, at 16x oversampling
    USART3_CR1 = LISTENING;
    NVIC_EnableIRQ(USART3_IRQ);
    return (hl_serial){.peek = peek, .consume = consume, .send = send, .is_sending = is_sending};
}
