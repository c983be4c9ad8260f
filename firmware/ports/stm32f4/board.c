// Any board with an STM32F429. It sleeps with its clocks running, so it does not suit battery use.
#include "board.h"

#include <string.h>

#include "board_config.h"
#include "clock.h"
#include "flash.h"
#include "stm32f4.h"
#include "uart.h"

#define WATCHDOG_START 0xCCCCU
#define WATCHDOG_UNLOCK 0x5555U
#define WATCHDOG_FEED 0xAAAAU

// 3000 ticks of the 32 kHz oscillator divided by 128: 12 s, or 8 s at ST's highest frequency.
#define WATCHDOG_BY_128 5U
#define WATCHDOG_TICKS 3000U
#define WATCHDOG_MS 12000U

#define UNIQUE_ID_WORDS 3U
#define RANDOM_TRIES 1000
#define HZ_PER_MHZ 1000000U

const uint32_t board_cycles_per_microsecond = SYSTEM_HZ / HZ_PER_MHZ;

// A power-up sets the brown-out flag too.
static hl_reset_cause take_reset_cause(void) {
    const uint32_t flags = RCC_CSR;
    RCC_CSR |= RCC_CSR_RMVF;
    if (flags & RCC_CSR_WDGRSTF) {
        return HL_RESET_CAUSE_WATCHDOG;
    }
    return flags & RCC_CSR_BORRSTF ? HL_RESET_CAUSE_POWER : HL_RESET_CAUSE_REQUEST;
}

uint32_t board_reset_ms(hl_reset_cause cause) {
    return cause == HL_RESET_CAUSE_WATCHDOG ? WATCHDOG_MS : 0;
}

static void start_watchdog(void) {
    DBG_DBGMCU_APB1_FZ |= DBG_DBGMCU_APB1_FZ_DBG_IWDEG_STOP;
    IWDG_KR = WATCHDOG_START;
    IWDG_KR = WATCHDOG_UNLOCK;
    IWDG_PR = WATCHDOG_BY_128;
    IWDG_RLR = WATCHDOG_TICKS;
    while (IWDG_SR != 0) {
    }
    board_feed_watchdog();
}

void board_feed_watchdog(void) {
    IWDG_KR = WATCHDOG_FEED;
}

static bool next_random_word(uint32_t *word) {
    for (int tries = 0; tries < RANDOM_TRIES; tries++) {
        if ((RNG_SR & (RNG_SR_DRDY | RNG_SR_CECS | RNG_SR_SECS)) == RNG_SR_DRDY) {
            *word = RNG_DR;
            return true;
        }
    }
    return false;
}

// As RM0090 asks, the first word is only for comparison, and a repeat is a failure.
static bool make_random(void *context, uint8_t *bytes, size_t count) {
    (void)context;
    enable_clocks(&RCC_AHB2ENR, RCC_AHB2ENR_RNGEN);
    RNG_CR = RNG_CR_RNGEN;
    uint32_t word = 0;
    bool is_healthy = next_random_word(&word);
    for (size_t done = 0; done < count && is_healthy; done += sizeof word) {
        const uint32_t previous = word;
        is_healthy = next_random_word(&word) && word != previous;
        memcpy(&bytes[done], &word, count - done < sizeof word ? count - done : sizeof word);
    }
    RNG_CR = 0;
    return is_healthy;
}

void board_manage_power(void) {
}

void board_init(hl_port *port) {
    start_watchdog();
    clock_init();

    port->board = BOARD_NAME;
    for (uint32_t word = 0; word < UNIQUE_ID_WORDS; word++) {
        port->serial_number[word] = UNIQUE_ID(word);
    }
    port->serial_number_size = UNIQUE_ID_WORDS * sizeof(uint32_t);
    port->reset.cause = take_reset_cause();
    port->serial = uart_init(); // always on, so HL_PROFILER_LINK_PIN is not driven
    port->milliseconds = clock_milliseconds;
    port->random = make_random;
    flash_init(port);
}
