// What each command does.
#ifndef HL_COMMANDS_H
#define HL_COMMANDS_H

#include "app.h"

// Adds its records to `app->reply` and returns the status. `payload` is word-aligned.
uint8_t hl_command_run(hl_app *app, uint8_t command, const uint8_t *payload, size_t size);

#endif
