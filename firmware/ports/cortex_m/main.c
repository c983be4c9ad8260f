// From reset to the main loop.
#include <string.h>

#include "alarm_output.h"
#include "app.h"
#include "board.h"
#include "board_config.h"
#include "button.h"
#include "cortex_m.h"
#include "fault.h"
#include "kept_clock.h"

// From the linker script.
extern uint8_t data_image[], data_start[], data_end[], bss_start[], bss_end[];
extern const uint8_t loaded_models_start[], loaded_models_end[];
extern int16_t arena_start[], arena_end[];

#ifdef HL_WEARABLE
#define READS_BUTTON (BOARD_PIN_BUTTON != BOARD_NO_PIN)
#else
#define READS_BUTTON false
#endif

#define SLEEP_MS_MAX (READS_BUTTON ? BUTTON_POLL_MS : 1000U)

volatile bool main_loop_has_work;

static hl_port port;
static hl_app app;

static void sleep_until_work(void) {
    while (!main_loop_has_work) {
        __disable_irq();
        if (!main_loop_has_work) {
            board_write_profiler_pins(HL_PROFILER_PHASE_PINS, HL_PHASE_ASLEEP);
            __DSB();
            __WFI();
            board_write_profiler_pins(HL_PROFILER_PHASE_PINS, HL_PHASE_AWAKE);
        }
        __enable_irq();
        __ISB();
    }
    main_loop_has_work = false;
}

int main(void) {
    board_init_profiler_pins();
    board_write_profiler_pins(HL_PROFILER_PHASE_PINS, HL_PHASE_AWAKE);
    port.write_profiler_pins = board_write_profiler_pins;
    board_init_controls();
    port.set_alarm = alarm_output_set;
    board_init(&port);
    port.kept_clock_ms = kept_clock_recall(port.reset.cause);
    fault_recall(&port.reset);
#ifdef HL_WEARABLE
    port.sensor = board_sensor();
#else
    port.loaded_models = loaded_models_start;
    port.loaded_models_size = (size_t)(loaded_models_end - loaded_models_start);
#endif
    if (READS_BUTTON) {
        board_init_button();
        port.take_button_press = button_take_press;
    }
    port.arena = arena_start;
    port.arena_length = (size_t)(arena_end - arena_start);
    hl_app_init(&app, &port);
    for (;;) {
        board_feed_watchdog();
        board_manage_power();
        const bool has_more_work = hl_app_step(&app);
        kept_clock_save(app.device.clock.clock_ms);
        if (READS_BUTTON) {
            button_update(app.device.port_ms);
        }
        const uint32_t due_ms = alarm_output_update(app.device.port_ms);
        if (!has_more_work) {
            board_wake_after(due_ms < SLEEP_MS_MAX ? due_ms : SLEEP_MS_MAX);
            sleep_until_work();
        }
    }
}

void reset_handler(void) {
    memcpy(data_start, data_image, (size_t)(data_end - data_start));
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    main();
}
