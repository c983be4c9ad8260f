#include "uart.h"

#include "board.h"
#include "clock.h"
#include "link/messages.h"
#include "nrf52840.h"
#include "pins.h"

// The DMA reports only full buffers. Every request ends with enough zeros to fill the last one.
#ifndef HL_UART_DMA_LENGTH
#define HL_UART_DMA_LENGTH 64
#endif

// Only requests that carry samples are long.
#ifdef HL_WEARABLE
#define RING_SIZE 512U
#else
#define RING_SIZE 2048U
#endif

_Static_assert(HL_UART_DMA_LENGTH <= HL_TRAILER_SIZE, "the trailer must fill a DMA buffer");
_Static_assert(RING_SIZE % HL_UART_DMA_LENGTH == 0, "the DMA length must be a power of two");

// Waking uses a GPIOTE channel, because a front end needs the lower-power PORT event.
#define WAKE_CHANNEL 0
#define PULL_US 2
#define PROBE_INTERVAL_MS 900U

// The receiver powers down after this long without traffic. 0 keeps it on.
#ifndef HL_UART_QUIET_MS
#define HL_UART_QUIET_MS 2000U
#endif

// The DMA fills the ring in place. Both counts are in bytes, and wrap.
static uint8_t ring[RING_SIZE];
static volatile uint16_t received;
static uint16_t consumed;
static uint16_t next_buffer;

static volatile bool sending;
static volatile bool saw_host_activity; // since the main loop last looked
static uint32_t host_activity_ms, probed_ms;
static bool powered;
static bool has_sent;

// The receiver has moved on to the buffer that was queued, so the one before it is complete.
static void queue_next_buffer(void) {
    received = next_buffer;
    next_buffer = (uint16_t)(next_buffer + HL_UART_DMA_LENGTH);
    UARTE0_RXD_PTR = (uint32_t)&ring[next_buffer % RING_SIZE];
    saw_host_activity = true;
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
    main_loop_has_work = true;
}

static void stop_watching(void) {
    GPIOTE_CONFIG(WAKE_CHANNEL) = GPIOTE_CONFIG_MODE_DISABLED;
    clear_event(&GPIOTE_EVENTS_IN(WAKE_CHANNEL));
}

void uart_wake_interrupt(void) {
    if (GPIOTE_EVENTS_IN(WAKE_CHANNEL)) {
        stop_watching();
        saw_host_activity = main_loop_has_work = true;
    }
}

// Enables edge detection if a host is connected, which holds the idle line high against the
// pull-down. With no host the pull-down stays on, and draws no current.
static void watch_if_host_is_there(uint32_t now) {
    probed_ms = now;
    stop_watching();
    pin_as_input(BOARD_PIN_UART_RX, HL_PULL_DOWN);
    wait_us(PULL_US);
    if (pin_read(BOARD_PIN_UART_RX)) {
        pin_as_input(BOARD_PIN_UART_RX, HL_PULL_UP);
        // The field of the port follows that of the pin, so one number fills both.
        GPIOTE_CONFIG(WAKE_CHANNEL) = GPIOTE_CONFIG_MODE_EVENT | GPIOTE_CONFIG_POLARITY_HITOLO |
                                      BOARD_PIN_UART_RX << GPIOTE_CONFIG_PSEL_POS;
    }
}

static void power_up(void) {
    stop_watching();
    pin_as_input(BOARD_PIN_UART_RX, HL_PULL_UP);
    clock_request_crystal(); // the internal oscillator is not accurate enough for a UART

    consumed = next_buffer = 0;
    received = 0;
    UARTE0_ENABLE = UARTE0_ENABLE_ENABLE_ENABLED;
    UARTE0_RXD_PTR = (uint32_t)ring;
    UARTE0_RXD_MAXCNT = HL_UART_DMA_LENGTH;
    UARTE0_SHORTS = UARTE0_SHORTS_ENDRX_STARTRX_ENABLED;
    clear_event(&UARTE0_EVENTS_RXSTARTED);
    UARTE0_INTEN = UARTE0_INTEN_RXSTARTED_ENABLED | UARTE0_INTEN_ENDTX_ENABLED;
    UARTE0_TASKS_STARTRX = 1;
    powered = true;
    board_write_profiler_pins(HL_PROFILER_LINK_PIN, HL_PROFILER_LINK_PIN);
}

static void power_down(void) {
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
    clock_release_crystal();

    consumed = received;
    saw_host_activity = false;
    powered = false;
    board_write_profiler_pins(HL_PROFILER_LINK_PIN, 0);
}

void uart_manage_power(void) {
    const uint32_t now = clock_milliseconds(NULL);
    if (saw_host_activity || sending || received != consumed) {
        saw_host_activity = false;
        host_activity_ms = now;
        if (!powered) {
            power_up();
        }
    } else if (powered && HL_UART_QUIET_MS > 0 && now - host_activity_ms > HL_UART_QUIET_MS) {
        power_down();
        watch_if_host_is_there(now);
    } else if (!powered && now - probed_ms >= PROBE_INTERVAL_MS) {
        watch_if_host_is_there(now);
    }
}

static size_t peek(void *context, const uint8_t **bytes) {
    (void)context;
    const uint16_t end = received;
    if ((uint16_t)(end - consumed) > RING_SIZE - 2 * HL_UART_DMA_LENGTH) {
        consumed = end; // overrun: drop it all, and the host will send again
    }
    const uint32_t at = consumed % RING_SIZE;
    const uint32_t unread = (uint16_t)(end - consumed);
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
    sending = true;
    has_sent = true;
    UARTE0_TXD_PTR = (uint32_t)bytes;
    UARTE0_TXD_MAXCNT = count;
    __DMB();
    UARTE0_TASKS_STARTTX = 1;
}

static bool is_sending(void *context) {
    (void)context;
    return sending;
}

hl_serial uart_init(void) {
    // The GPIO holds the line idle whenever the UARTE is off.
    pin_as_output(BOARD_PIN_UART_TX, true);
    UARTE0_PSEL_TXD = BOARD_PIN_UART_TX;
    UARTE0_PSEL_RXD = BOARD_PIN_UART_RX;
    UARTE0_BAUDRATE = UARTE0_BAUDRATE_BAUDRATE_BAUD1M;

    GPIOTE_INTENSET = GPIOTE_INTENSET_IN0_SET;
    NVIC_EnableIRQ(UARTE0_IRQ);
    NVIC_EnableIRQ(GPIOTE_IRQ);

    // Listen from reset, so that a host that is already talking is heard.
    power_up();
    return (hl_serial){.peek = peek, .consume = consume, .send = send, .is_sending = is_sending};
}
