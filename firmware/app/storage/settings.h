// The stored settings: the core's hl_settings, followed by the app's own.
#ifndef HL_SETTINGS_H
#define HL_SETTINGS_H

#include "heartlock.h"
#include "link/messages.h"

// The settings of a new or erased device.
hl_msg_settings hl_stored_settings_default(void);

// True if every setting is within its range.
bool hl_stored_settings_are_valid(const hl_msg_settings *settings);

// The core's part of the settings.
hl_settings hl_core_settings(const hl_msg_settings *settings);

#endif
