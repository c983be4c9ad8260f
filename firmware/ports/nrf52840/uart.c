#include "uart.h"

#include "messages.h"
#include "nrf52840.h"

// The DMA reports only full buffers. Every request ends with enough zeros to fill the last one.
#ifndef HL_UART_DMA_LENGTH
#define HL_UART_DMA_LENGTH 64
#endif

#define RING_SIZE 2048U

_Static_assert(HL_UART_DMA_LENGTH <= HL_TRAILER_SIZE, "the trailer must fill a DMA buffer");
_Static_assert(RING_SIZE % HL_UART_DMA_LENGTH == 0, "the DMA length must be a power of two");

#define TX_PIN 6
#define RX_PIN 8

#define TICK_PRESCALER 4095 // 8 Hz
#define QUIET_TICKS 16

// The DMA fills the ring in place. Both counts are in bytes, and wrap.
static uint8_t ring[RING_SIZE];
static volatile uint32_t received;
static uint32_t consumed;
static uint32_t next_buffer;

static volatile bool sending;
static volatile bool woken;
static volatile uint32_t quiet_ticks;
static bool powered;
static bool has_sent;

// The receiver has moved on to the buffer that was queued, so the one before it is complete.
static void queue_next_buffer(void) {
    received = next_buffer;
    next_buffer += HL_UART_DMA_LENGTH;
    UARTE0_RXD_PTR = (uint32_t)&ring[next_buffer % RING_SIZE];
    quiet_ticks = 0;
}

void uart_dma_interrupt(void) {
    if (UARTE0_EVENTS_RXSTARTED) {
        clear_event(&UARTE0_EVENTS_RXSTARTED);
        queue_next_buffer();
    }
    if (sending && UARTE0_EVENTS_ENDTX) {
        clear_event(&UARTE0_EVENTS_ENDTX);
        sending = false;
    }
}

void uart_wake_interrupt(void) {
    P0_PIN_CNF(RX_PIN) = P0_PIN_CNF_PULL_PULLUP;
    clear_event(&GPIOTE_EVENTS_PORT);
    woken = true;
}

void uart_tick_interrupt(void) {
    clear_event(&RTC1_EVENTS_TICK);
    quiet_ticks++;
}

static void watch_for_preamble(void) {
    woken = false;
    P0_PIN_CNF(RX_PIN) = P0_PIN_CNF_PULL_PULLUP | P0_PIN_CNF_SENSE_LOW;
}

static void power_up(void) {
    // The internal oscillator is not accurate enough for a UART.
    clear_event(&CLOCK_EVENTS_HFCLKSTARTED);
    CLOCK_TASKS_HFCLKSTART = 1;
    wait_for(&CLOCK_EVENTS_HFCLKSTARTED);

    received = consumed = next_buffer = 0;
    quiet_ticks = 0;
    UARTE0_ENABLE = UARTE0_ENABLE_ENABLE_ENABLED;
    UARTE0_RXD_PTR = (uint32_t)ring;
    UARTE0_RXD_MAXCNT = HL_UART_DMA_LENGTH;
    UARTE0_SHORTS = UARTE0_SHORTS_ENDRX_STARTRX_ENABLED;
    clear_event(&UARTE0_EVENTS_RXSTARTED);
    UARTE0_INTEN = UARTE0_INTEN_RXSTARTED_ENABLED | UARTE0_INTEN_ENDTX_ENABLED;
    UARTE0_TASKS_STARTRX = 1;
    RTC1_TASKS_START = 1;
    powered = true;
}

static void power_down(void) {
    RTC1_TASKS_STOP = 1;
    UARTE0_INTEN = 0;
    UARTE0_SHORTS = 0;
    clear_event(&UARTE0_EVENTS_RXTO);
    UARTE0_TASKS_STOPRX = 1;
    wait_for(&UARTE0_EVENTS_RXTO);
    if (has_sent) {
        clear_event(&UARTE0_EVENTS_TXSTOPPED);
        UARTE0_TASKS_STOPTX = 1;
        wait_for(&UARTE0_EVENTS_TXSTOPPED);
        has_sent = false;
    }
    UARTE0_ENABLE = UARTE0_ENABLE_ENABLE_DISABLED;
    CLOCK_TASKS_HFCLKSTOP = 1;

    consumed = received;
    powered = false;
    watch_for_preamble();
}

static bool power_is_due_to_change(void) {
    return powered ? quiet_ticks > QUIET_TICKS && !sending : woken;
}

void uart_manage_power(void) {
    if (!power_is_due_to_change()) {
        return;
    }
    if (powered) {
        power_down();
    } else {
        power_up();
    }
}

bool uart_needs_attention(void) {
    return power_is_due_to_change() || (!sending && received != consumed);
}

static size_t peek(void *context, const uint8_t **bytes) {
    (void)context;
    const uint32_t end = received;
    if (end - consumed > RING_SIZE - 2 * HL_UART_DMA_LENGTH) {
        consumed = end; // overrun: drop it all, and the host will send again
    }
    const uint32_t at = consumed % RING_SIZE;
    const uint32_t unread = end - consumed;
    *bytes = &ring[at];
    return unread < RING_SIZE - at ? unread : RING_SIZE - at;
}

static void consume(void *context, size_t count) {
    (void)context;
    consumed += count;
}

static void send(void *context, const uint8_t *bytes, size_t count) {
    (void)context;
    sending = true;
    has_sent = true;
    UARTE0_TXD_PTR = (uint32_t)bytes;
    UARTE0_TXD_MAXCNT = count;
    __asm volatile("dmb" : : : "memory"); // the DMA must see the finished frame
    UARTE0_TASKS_STARTTX = 1;
}

static bool is_sending(void *context) {
    (void)context;
    return sending;
}

hl_serial uart_init(void) {
    // The GPIO holds the line idle whenever the UARTE is off.
    P0_OUTSET = 1U << TX_PIN;
    P0_PIN_CNF(TX_PIN) = P0_PIN_CNF_DIR_OUTPUT | P0_PIN_CNF_INPUT_DISCONNECT;
    UARTE0_PSEL_TXD = TX_PIN;
    UARTE0_PSEL_RXD = RX_PIN;
    UARTE0_BAUDRATE = UARTE0_BAUDRATE_BAUDRATE_BAUD1M;

    RTC1_PRESCALER = TICK_PRESCALER;
    RTC1_INTENSET = RTC1_INTENSET_TICK_SET;
    GPIOTE_INTENSET = GPIOTE_INTENSET_PORT_SET;
    NVIC_ISER0 = 1U << UARTE0_IRQ | 1U << GPIOTE_IRQ | 1U << RTC1_IRQ;

    // Listen from reset, so that a host that is already talking is heard.
    P0_PIN_CNF(RX_PIN) = P0_PIN_CNF_PULL_PULLUP;
    power_up();
    return (hl_serial){.peek = peek, .consume = consume, .send = send, .is_sending = is_sending};
}
