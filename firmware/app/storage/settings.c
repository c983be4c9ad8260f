#include "storage/settings.h"

#include <string.h>

_Static_assert(offsetof(hl_msg_settings, lock_after_s) == sizeof(hl_settings) &&
                   sizeof(hl_msg_monitor) == sizeof(hl_settings),
               "the messages begin with the core's settings");

hl_msg_settings hl_stored_settings_default(void) {
    const hl_settings core = hl_settings_default();
    hl_msg_settings settings = {.lock_after_s = HL_LOCK_AFTER_S_DEFAULT};
    memcpy(&settings, &core, sizeof core);
    return settings;
}

bool hl_stored_settings_are_valid(const hl_msg_settings *settings) {
    const hl_settings core = hl_core_settings(settings);
    return hl_settings_are_valid(&core) && settings->lock_after_s >= HL_LOCK_AFTER_S_MIN;
}

hl_settings hl_core_settings(const hl_msg_settings *settings) {
    hl_settings core;
    memcpy(&core, settings, sizeof core);
    return core;
}
