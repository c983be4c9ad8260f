// Where samples come from. A build links one of two folders: in `bench` the host streams them in,
// and in `wearable` they come from the sensor and from nowhere else.
#ifndef HL_SOURCE_H
#define HL_SOURCE_H

#include "commands/request.h"

// The commands that only this kind of build has. One without a handler ends the list.
extern const hl_command_entry hl_source_commands[];

void hl_source_init(hl_device *device);

// Does a bounded piece of work, and says whether there was any.
bool hl_source_step(hl_device *device);

// Makes the monitor ready for a new job. Returns a protocol status.
hl_app_status hl_source_prepare(hl_device *device);

#endif
