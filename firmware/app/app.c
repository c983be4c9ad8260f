#include "app.h"

#include <string.h>

#include "commands/dispatch.h"
#include "commands/source.h"
#include "scheduler.h"

// How long a reply can be asked for again. This outlasts a host's retries, but is limited because
// the reply may hold a key or an ECG, which the next host could get by guessing the sequence
// number.
#define REPLY_KEPT_MS 10000U

void hl_app_init(hl_app *app, const hl_port *port) {
    memset(app, 0, sizeof *app);
    hl_device_init(&app->device, port);
    hl_source_init(&app->device);
}

// The frame is encoded into the reader's buffer, which is free: no input is read until it is sent.
static void send(hl_app *app, hl_reply *reply, hl_app_status status) {
    const hl_serial *serial = &app->device.port->serial;
    uint8_t *wire = app->reader.body;
    serial->send(serial->context, wire, hl_reply_end(reply, status, wire));
}

// Replies with an error, without changing the session or the saved reply.
static void refuse(hl_app *app, const hl_msg_header *request, hl_app_status status) {
    hl_reply refusal;
    hl_reply_begin(&refusal, request);
    send(app, &refusal, status);
}

// Opens a session if the request is a HELLO with a new nonce, and says whether it did.
static bool open_session(hl_app *app, const hl_msg_header *request, const uint8_t *payload,
                         size_t size) {
    hl_msg_hello hello = {0};
    if (request->command != HL_COMMAND_HELLO || size < sizeof hello.nonce) {
        return false;
    }
    memcpy(&hello, payload, size < sizeof hello ? size : sizeof hello);
    if (app->in_session && hello.nonce == app->nonce) {
        return false;
    }
    app->in_session = true;
    app->nonce = hello.nonce;
    app->reply.revision = hello.revision;
    return true;
}

static void answer(hl_app *app, const uint8_t *body, size_t body_size) {
    hl_msg_header request;
    memcpy(&request, body, sizeof request);
    const uint8_t *payload = body + sizeof request;
    const size_t size = body_size - sizeof request;

    if (request.command & HL_REPLY_FLAG) {
        return; // an echo of our own reply; answering would loop forever
    }
    if (request.version != HL_PROTOCOL_VERSION) {
        refuse(app, &request, HL_STATUS_WRONG_VERSION);
        return;
    }
    const uint64_t now = app->device.clock.uptime_ms;
    const bool is_next = app->in_session && request.sequence == (uint16_t)(app->sequence + 1);
    if (open_session(app, &request, payload, size) || is_next) {
        app->sequence = request.sequence;
        hl_reply_begin(&app->reply, &request);
        const hl_request contents = {.payload = payload, .size = size, .reply = &app->reply};
        app->status = hl_command_run(&app->device, request.command, &contents);
        app->replied_ms = now;
    } else if (!app->in_session || request.sequence != app->sequence ||
               now - app->replied_ms > REPLY_KEPT_MS) {
        refuse(app, &request, HL_STATUS_OUT_OF_SEQUENCE);
        return;
    }
    send(app, &app->reply, app->status);
}

static bool serve_host(hl_app *app) {
    const hl_serial *serial = &app->device.port->serial;
    if (serial->is_sending(serial->context)) {
        return false;
    }
    const uint8_t *bytes;
    const size_t available = serial->peek(serial->context, &bytes);
    if (available == 0) {
        return false;
    }
    size_t body_size;
    serial->consume(serial->context, hl_frame_read(&app->reader, bytes, available, &body_size));
    if (body_size > 0) {
        answer(app, app->reader.body, body_size);
    }
    return true;
}

// Samples come before flash work, because the ECG buffer holds far more than the sensor's queue.
bool hl_app_step(hl_app *app) {
    hl_device *device = &app->device;
    hl_device_advance_time(device);
    const bool has_served = serve_host(app);
    if (has_served) {
        hl_device_advance_time(device); // a request may have erased flash, which can take seconds
    }
    if (hl_source_step(device)) {
        return true;
    }
    if (!hl_device_has_work(device)) {
        return has_served;
    }
    hl_device_work(device);
    return true;
}
