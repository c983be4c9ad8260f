#include "harness.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "commands/dispatch.h"
#include "util/intervals.h"

#define STEPS_MAX 100000
#define SAMPLES_MAX 200000

static size_t peek_line(void *context, const uint8_t **bytes) {
    const harness *self = context;
    *bytes = self->input;
    return self->input_left;
}

static void consume_line(void *context, size_t count) {
    harness *self = context;
    self->input += count;
    self->input_left -= count;
}

static void send(void *context, const uint8_t *bytes, size_t count) {
    (void)context;
    assert(count <= HL_FRAME_WIRE_MAX && bytes[0] == 0 && bytes[count - 1] == 0);
}

static bool is_sending(void *context) {
    (void)context;
    return false;
}

static size_t peek_sensor(void *context, uint32_t now_ms, const int32_t **samples) {
    const harness *self = context;
    (void)now_ms;
    *samples = self->due.samples;
    return self->due.count;
}

static void consume_sensor(void *context, size_t count) {
    harness *self = context;
    self->due.samples += count;
    self->due.count -= count;
}

static void describe_sensor(void *context, hl_msg_sensor *sensor) {
    (void)context;
    sensor->state = HL_SENSOR_STATE_RUNNING;
}

static uint32_t milliseconds_now(void *context) {
    return ((const harness *)context)->milliseconds;
}

// The nth key is all n, so that a test knows it before the device has handed it out.
static bool make_key(void *context, uint8_t *bytes, size_t count) {
    memset(bytes, ++((harness *)context)->keys_made, count);
    return true;
}

static bool take_button_press(void *context) {
    harness *self = context;
    const bool is_pressed = self->is_pressed;
    self->is_pressed = false;
    return is_pressed;
}

void harness_erase_flash(harness *self) {
    memset(self->flash.bytes, ERASED, sizeof self->flash.bytes);
}

void harness_boot(harness *self) {
    self->port = (hl_port){.board = "harness",
                           .serial = {self, peek_line, consume_line, send, is_sending},
                           .context = self,
                           .milliseconds = milliseconds_now,
                           .random = make_key,
                           .take_button_press = take_button_press,
                           .arena = self->arena,
                           .arena_length = HL_ARENA_DEFAULT};
    if (!self->is_bench) {
        self->port.sensor = (hl_sensor){self, peek_sensor, consume_sensor, describe_sensor};
    }
    flash_attach(&self->flash, self->shape, &self->port);
    self->due.count = self->input_left = 0;
    self->reply.revision = HL_PROTOCOL_REVISION;
    hl_app_init(&self->app, &self->port);
}

void harness_run_until_idle(harness *self) {
    for (int steps = 0; hl_app_step(&self->app); steps++) {
        assert(steps < STEPS_MAX);
    }
}

void harness_play(harness *self, const int32_t *samples, size_t count) {
    for (size_t done = 0; done < count; done += HL_BLOCK) {
        self->due = (recording){&samples[done], count - done < HL_BLOCK ? count - done : HL_BLOCK};
        self->milliseconds += (uint32_t)self->due.count * HL_MILLISECONDS_PER_SAMPLE;
        harness_run_until_idle(self);
        assert(self->due.count == 0);
    }
}

hl_app_status harness_request(harness *self, hl_command command, const void *payload, size_t size) {
    const hl_request request = {.payload = payload, .size = size, .reply = &self->reply};
    for (int tries = 0;; tries++) {
        assert(tries < STEPS_MAX);
        hl_reply_clear(&self->reply);
        const hl_app_status status = hl_command_run(&self->app.device, command, &request);
        if (status != HL_STATUS_BUSY) {
            return status;
        }
        hl_app_step(&self->app);
    }
}

bool harness_find_record(const harness *self, hl_tag tag, void *fields, size_t size) {
    const uint8_t *body = self->reply.body;
    for (size_t at = sizeof(hl_msg_header) + 1; at < self->reply.size;
         at += HL_RECORD_PREFIX_SIZE + body[at + 1]) {
        if (body[at] == tag) {
            memcpy(fields, &body[at + HL_RECORD_PREFIX_SIZE], size);
            return true;
        }
    }
    return false;
}

recording harness_read_recording(const char *path) {
    static int32_t pool[SAMPLES_MAX];
    static size_t used;
    FILE *file = fopen(path, "rb");
    assert(file != NULL);
    const recording read = {&pool[used],
                            fread(&pool[used], sizeof *pool, SAMPLES_MAX - used, file)};
    assert(feof(file));
    fclose(file);
    used += read.count;
    return read;
}
