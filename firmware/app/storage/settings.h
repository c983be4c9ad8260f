// The stored settings: the core's, and then the app's own.
#ifndef HL_SETTINGS_H
#define HL_SETTINGS_H

#include "heartlock.h"
#include "link/messages.h"

hl_msg_settings hl_stored_settings_default(void);

bool hl_stored_settings_are_valid(const hl_msg_settings *settings);

hl_settings hl_core_settings(const hl_msg_settings *settings);

#endif
