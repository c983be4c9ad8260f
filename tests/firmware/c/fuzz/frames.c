// Any bytes on the serial line of a device with a user, locked or not.
#include <assert.h>
#include <string.h>

#include "../rig/rig.h"
#include "security/access.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static rig it;

static void add_user(void) {
    const int16_t features[HL_FEATURES_MAX] = {1};
    const hl_user user = {.name = "wearer", .feature_count = 1};
    while (hl_user_store_add_user(&it.app.device.store.user_store, &user, features) ==
           HL_STATUS_BUSY) {
    }
}

// The first byte says whether it is unlocked.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const int32_t flat[HL_BLOCK];
    if (size == 0) {
        return 0;
    }
    it.shape = &like_nrf52840;
    it.is_bench = IS_BENCH;
    rig_erase_flash(&it);
    rig_boot(&it);
    add_user();
    rig_settle(&it);
    hl_device *device = &it.app.device;
    const bool is_unlocked = data[0] % 2 == 1;
    if (is_unlocked) {
        hl_lock_open(&device->lock, HL_LOCK_STATE_KEYED, 300);
    }
    it.input = &data[1];
    it.input_left = size - 1;
    it.due = (recording){flat, IS_BENCH ? 0 : HL_BLOCK};
    rig_settle(&it);
    assert(it.input_left == 0);
    // With no key and no template to match, only an erase can open it.
    assert(is_unlocked || !hl_access_is_open(device) ||
           hl_user_store_find(&device->store.user_store, (char[HL_NAME_SIZE]){"wearer"}) == NULL);
    return 0;
}
