#include "rig.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "commands/dispatch.h"
#include "util/intervals.h"

#define STEPS_MAX 100000
#define SAMPLES_MAX 200000

static size_t peek_line(void *context, const uint8_t **bytes) {
    const rig *it = context;
    *bytes = it->input;
    return it->input_left;
}

static void consume_line(void *context, size_t count) {
    rig *it = context;
    it->input += count;
    it->input_left -= count;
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
    const rig *it = context;
    (void)now_ms;
    *samples = it->due.samples;
    return it->due.count;
}

static void consume_sensor(void *context, size_t count) {
    rig *it = context;
    it->due.samples += count;
    it->due.count -= count;
}

static void describe_sensor(void *context, hl_msg_sensor *sensor) {
    (void)context;
    sensor->state = HL_SENSOR_STATE_RUNNING;
}

static uint32_t milliseconds_now(void *context) {
    return ((const rig *)context)->milliseconds;
}

// The nth key is all n, so that a test knows it before the device has handed it out.
static bool make_key(void *context, uint8_t *bytes, size_t count) {
    memset(bytes, ++((rig *)context)->keys_made, count);
    return true;
}

void rig_erase_flash(rig *it) {
    memset(it->flash.bytes, 0xFF, sizeof it->flash.bytes);
}

void rig_boot(rig *it) {
    it->port = (hl_port){.board = "rig",
                         .serial = {it, peek_line, consume_line, send, is_sending},
                         .context = it,
                         .milliseconds = milliseconds_now,
                         .random = make_key,
                         .arena = it->arena,
                         .arena_length = HL_ARENA_DEFAULT};
    if (!it->is_bench) {
        it->port.sensor = (hl_sensor){it, peek_sensor, consume_sensor, describe_sensor};
    }
    flash_attach(&it->flash, it->shape, &it->port);
    it->due.count = it->input_left = 0;
    hl_app_init(&it->app, &it->port);
}

void rig_settle(rig *it) {
    for (int steps = 0; hl_app_step(&it->app); steps++) {
        assert(steps < STEPS_MAX);
    }
}

void rig_play(rig *it, const int32_t *samples, size_t count) {
    for (size_t done = 0; done < count; done += HL_BLOCK) {
        it->due = (recording){&samples[done], count - done < HL_BLOCK ? count - done : HL_BLOCK};
        it->milliseconds += (uint32_t)it->due.count * HL_MILLISECONDS_PER_SAMPLE;
        rig_settle(it);
        assert(it->due.count == 0);
    }
}

hl_app_status rig_ask(rig *it, hl_command command, const void *payload, size_t size) {
    const hl_request request = {.payload = payload, .size = size, .reply = &it->reply};
    for (int tries = 0;; tries++) {
        assert(tries < STEPS_MAX);
        hl_reply_clear(&it->reply);
        const hl_app_status status = hl_command_run(&it->app.device, command, &request);
        if (status != HL_STATUS_BUSY) {
            return status;
        }
        hl_app_step(&it->app);
    }
}

bool rig_found(const rig *it, hl_tag tag, void *fields, size_t size) {
    const uint8_t *body = it->reply.body;
    for (size_t at = sizeof(hl_msg_header) + 1; at < it->reply.size;
         at += HL_RECORD_PREFIX_SIZE + body[at + 1]) {
        if (body[at] == tag) {
            memcpy(fields, &body[at + HL_RECORD_PREFIX_SIZE], size);
            return true;
        }
    }
    return false;
}

recording rig_read(const char *path) {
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
