#include "native_port.h"

#include <string.h>

#define ERASED 0xFF

// The nRF52840's geometry, so that both keep the same bytes.
#define PAGE_SIZE 4096U
#define EPISODE_SEGMENT_SIZE (4 * PAGE_SIZE)
#define USER_STORE_SEGMENT_SIZE (8 * PAGE_SIZE)
#define RHYTHM_SEGMENTS 16U
#define ANOMALY_SEGMENTS 4U
#define USER_STORE_SEGMENTS 10U
#define TREND_SEGMENT_SIZE (2 * PAGE_SIZE)
#define TREND_SEGMENTS 12U
#define EPISODE_LOG_SEGMENTS 8U

static size_t peek(void *context, const uint8_t **bytes) {
    const hl_native_device *device = context;
    *bytes = device->input;
    return device->input_left;
}

static void consume(void *context, size_t count) {
    hl_native_device *device = context;
    device->input += count;
    device->input_left -= count;
}

static void send(void *context, const uint8_t *bytes, size_t count) {
    hl_native_device *device = context;
    device->output = bytes;
    device->output_size = count;
}

static bool is_sending(void *context) {
    const hl_native_device *device = context;
    return device->output_size > 0;
}

static void program(void *start, uint32_t offset, const void *data, size_t size) {
    uint8_t *flash = start;
    const uint8_t *bytes = data;
    for (size_t i = 0; i < size; i++) {
        flash[offset + i] &= bytes[i];
    }
}

static void erase_page(void *start, uint32_t offset) {
    memset((uint8_t *)start + offset, ERASED, PAGE_SIZE);
}

// Moves `*start` past the region.
static hl_flash take_region(uint8_t **start, uint32_t segment_size, uint32_t segment_count) {
    const hl_flash flash = {.bytes = *start,
                            .page_size = PAGE_SIZE,
                            .segment_size = segment_size,
                            .segment_count = segment_count,
                            .context = *start,
                            .program = program,
                            .erase_page = erase_page};
    *start += segment_size * segment_count;
    return flash;
}

static uint32_t milliseconds_now(void *context) {
    const hl_native_device *device = context;
    return device->milliseconds;
}

static void set_alarm(void *context, bool is_on) {
    hl_native_device *device = context;
    device->is_alarm_on = is_on;
}

size_t hl_native_size(void) {
    return sizeof(hl_native_device);
}

void hl_native_boot(hl_native_device *device, uint8_t *flash, uint8_t *diary, const uint8_t *models,
                    size_t models_size, hl_native_random random, uint64_t serial_number) {
    device->port = (hl_port){
        .board = "native",
        .serial_number_size = sizeof serial_number,
        .serial = {.context = device,
                   .peek = peek,
                   .consume = consume,
                   .send = send,
                   .is_sending = is_sending},
        .context = device,
        .milliseconds = milliseconds_now,
        .random = random,
        .set_alarm = set_alarm,
        .loaded_models = models,
        .loaded_models_size = models_size,
        .arena = device->arena,
        .arena_length = HL_ARENA_MAX,
    };
    memcpy(device->port.serial_number, &serial_number, sizeof serial_number);
    device->port.rhythms = take_region(&flash, EPISODE_SEGMENT_SIZE, RHYTHM_SEGMENTS);
    device->port.anomalies = take_region(&flash, EPISODE_SEGMENT_SIZE, ANOMALY_SEGMENTS);
    device->port.user_store = take_region(&flash, USER_STORE_SEGMENT_SIZE, USER_STORE_SEGMENTS);
    device->port.trend = take_region(&diary, TREND_SEGMENT_SIZE, TREND_SEGMENTS);
    device->port.episode_log = take_region(&diary, PAGE_SIZE, EPISODE_LOG_SEGMENTS);
    hl_app_init(&device->app, &device->port);
}

void hl_native_wait(hl_native_device *device, uint32_t milliseconds) {
    device->milliseconds += milliseconds;
}

bool hl_native_alarm(const hl_native_device *device) {
    return device->is_alarm_on;
}

size_t hl_native_run(hl_native_device *device, const uint8_t *input, size_t size,
                     uint8_t reply[HL_FRAME_WIRE_MAX], size_t *reply_size) {
    device->input = input;
    device->input_left = size;
    device->output_size = 0;
    while (hl_app_step(&device->app)) {
    }
    if (device->output_size > 0) {
        memcpy(reply, device->output, device->output_size);
    }
    *reply_size = device->output_size;
    return size - device->input_left;
}
