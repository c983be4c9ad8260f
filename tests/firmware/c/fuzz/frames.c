// Any bytes on the serial line of a device with a user, locked or not.
#include <assert.h>
#include <string.h>

#include "../harness/harness.h"
#include "security/access.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static harness fixture;

static void add_user(void) {
    const int16_t features[HL_FEATURES_MAX] = {1};
    const hl_user user = {.name = "wearer", .feature_count = 1};
    const hl_visits visits = {0};
    while (hl_user_store_add_user(&fixture.app.device.store.user_store, &user, features, &visits) ==
           HL_STATUS_BUSY) {
    }
}

// The first byte chooses whether the device is unlocked.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const int32_t flat[HL_BLOCK];
    if (size == 0) {
        return 0;
    }
    fixture.shape = &like_nrf52840;
    fixture.is_bench = IS_BENCH;
    harness_erase_flash(&fixture);
    harness_boot(&fixture);
    add_user();
    harness_run_until_idle(&fixture);
    hl_device *device = &fixture.app.device;
    const bool is_unlocked = data[0] % 2 == 1;
    if (is_unlocked) {
        hl_lock_open(&device->lock, HL_LOCK_STATE_KEYED, HL_LOCK_AFTER_S_DEFAULT);
    }
    fixture.input = &data[1];
    fixture.input_left = size - 1;
    fixture.due = (recording){flat, IS_BENCH ? 0 : HL_BLOCK};
    harness_run_until_idle(&fixture);
    assert(fixture.input_left == 0);
    // With no key and no template to match, only an erase can open it.
    assert(is_unlocked || !hl_access_is_open(device) ||
           hl_user_store_find(&device->store.user_store, (char[HL_NAME_SIZE]){"wearer"}) == NULL);
    return 0;
}
