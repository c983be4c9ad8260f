// Any board with an nRF52840. Its file gives the pins, the clock and the regulator.
#include "board.h"

#include "board_config.h"
#include "clock.h"
#include "flash.h"
#include "nrf52840.h"
#include "uart.h"

#define WATCHDOG_SECONDS 8
#define MILLISECONDS_PER_SECOND 1000U
#define SLOW_CLOCK_START_MS 250U // typical for the crystal
#define DEVICE_ID_WORDS 2U
#define ERRATUM_246_WORKAROUND 2U

const uint32_t board_cycles_per_microsecond = 64;

static hl_reset_cause take_reset_cause(void) {
    const uint32_t reasons = POWER_RESETREAS;
    POWER_RESETREAS = reasons; // writing the flags back clears them; otherwise they accumulate
    if (reasons & POWER_RESETREAS_RESETPIN_DETECTED) {
        return HL_RESET_CAUSE_REQUEST; // the pin can set the other flags too (erratum 136)
    }
    if (reasons & POWER_RESETREAS_DOG_DETECTED) {
        return HL_RESET_CAUSE_WATCHDOG;
    }
    if (reasons & POWER_RESETREAS_LOCKUP_DETECTED) {
        return HL_RESET_CAUSE_LOCKUP;
    }
    return reasons == 0 ? HL_RESET_CAUSE_POWER : HL_RESET_CAUSE_REQUEST;
}

uint32_t board_reset_ms(hl_reset_cause cause) {
    const uint32_t hung_seconds = cause == HL_RESET_CAUSE_WATCHDOG ? WATCHDOG_SECONDS : 0;
    return hung_seconds * MILLISECONDS_PER_SECOND +
           (BOARD_CLOCK_IS_CRYSTAL ? SLOW_CLOCK_START_MS : 0);
}

// After a soft reset the watchdog is still running, and ignores this configuration.
static void start_watchdog(void) {
    WDT_CONFIG = WDT_CONFIG_SLEEP_RUN;
    WDT_CRV = WATCHDOG_SECONDS * SLOW_CLOCK_HZ;
    WDT_TASKS_START = 1;
    board_feed_watchdog();
}

void board_feed_watchdog(void) {
    WDT_RR(0) = WDT_RR_RR_RELOAD;
}

static bool make_random(void *context, uint8_t *bytes, size_t count) {
    (void)context;
    RNG_CONFIG = RNG_CONFIG_DERCEN_ENABLED;
    clear_event(&RNG_EVENTS_VALRDY);
    RNG_TASKS_START = 1;
    for (size_t i = 0; i < count; i++) {
        wait_for(&RNG_EVENTS_VALRDY);
        bytes[i] = (uint8_t)RNG_VALUE;
        clear_event(&RNG_EVENTS_VALRDY);
    }
    RNG_TASKS_STOP = 1;
    return true;
}

void board_manage_power(void) {
    uart_manage_power();
    clock_calibrate_if_due();
}

void board_init(hl_port *port) {
    // Revision 3 locks its debug port at every reset unless the firmware repeats what UICR says.
    APPROTECT_DISABLE = UICR_APPROTECT;
    // Without this, sleep can draw 350 uA more once the processor and a DMA have shared a RAM
    // block.
    ERRATUM_246 = ERRATUM_246_WORKAROUND;
    if (BOARD_REGULATOR_IS_DCDC) {
        POWER_DCDCEN = POWER_DCDCEN_DCDCEN_ENABLED;
    }
    NVMC_ICACHECNF = NVMC_ICACHECNF_CACHEEN_ENABLED;
    clock_init();
    start_watchdog();

    port->board = BOARD_NAME;
    for (uint32_t word = 0; word < DEVICE_ID_WORDS; word++) {
        port->serial_number[word] = FICR_DEVICEID(word);
    }
    port->serial_number_size = DEVICE_ID_WORDS * sizeof(uint32_t);
    port->reset.cause = take_reset_cause();
    port->serial = uart_init();
    port->milliseconds = clock_milliseconds;
    port->random = make_random;
    flash_init(port);
}
