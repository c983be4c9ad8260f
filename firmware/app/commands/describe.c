#include "commands/describe.h"

#include <string.h>

#include "link/text.h"
#include "scheduler.h"
#include "security/access.h"

static void describe_models(const hl_models *models, hl_reply *reply) {
    for (size_t i = 0; i < models->count; i++) {
        const hl_model *model = &models->loaded[i];
        hl_msg_model record = {.hash = model->hash, .size = model->size, .task = model->task};
        hl_copy_text(record.name, sizeof record.name, model->name);
        hl_reply_add(reply, HL_TAG_MODEL, &record, sizeof record);
    }
}

static void describe_users(const hl_user_store *user_store, hl_reply *reply) {
    for (size_t i = 0; i < user_store->user_count; i++) {
        hl_msg_user user = {.beats = user_store->users[i]->beats,
                            .visits = (uint8_t)hl_user_visits(user_store->users[i]).count};
        hl_copy_text(user.name, sizeof user.name, user_store->users[i]->name);
        hl_reply_add(reply, HL_TAG_USER, &user, sizeof user);
    }
}

hl_app_status hl_describe_device(hl_device *device, const hl_request *request) {
    const hl_port *port = device->port;
    const hl_store *store = &device->store;
    const hl_user_store_state *state = &store->user_store.state;
    hl_reply *reply = request->reply;

    hl_msg_device record = {
        .firmware = HL_FIRMWARE_VERSION,
        .samples_max = store->is_wearable ? 0 : HL_PAYLOAD_MAX / sizeof(int32_t),
        .serial_size = port->serial_number_size,
        .users_max = HL_USERS_MAX,
        .store_status = hl_store_status(store),
        // A wearable hides the recorder's work, which would reveal when an episode occurs.
        .is_busy =
            store->is_wearable ? hl_store_needs_maintenance(store) : hl_device_has_work(device),
    };
    hl_copy_text(record.board, sizeof record.board, port->board);
    memcpy(record.serial_bytes, port->serial_number, sizeof record.serial_bytes);
    hl_reply_add(reply, HL_TAG_DEVICE, &record, sizeof record);
    describe_models(&device->models, reply);
    if (record.store_status == HL_STATUS_OK) {
        describe_users(&store->user_store, reply);
    }

    hl_lock lock = device->lock;
    lock.state = hl_access_state(device);
    lock.failed_attempts = state->failed_attempts;
    hl_reply_add(reply, HL_TAG_LOCK, &lock, sizeof lock);
    hl_reply_add(reply, HL_TAG_SETTINGS, &state->settings, sizeof state->settings);
    hl_reply_add(reply, HL_TAG_CLOCK, &device->clock, sizeof device->clock);
    hl_reply_add(reply, HL_TAG_RESET, &port->reset, sizeof port->reset);
    if (store->is_wearable) {
        hl_msg_sensor sensor = {0};
        port->sensor.describe(port->sensor.context, &sensor);
        hl_reply_add(reply, HL_TAG_SENSOR, &sensor, sizeof sensor);
    }
    return HL_STATUS_OK;
}
