// Where samples come from. A build links one of two folders: in `bench` the host streams them in,
// and in `wearable` they come from the sensor and from nowhere else.
#ifndef HL_SOURCE_H
#define HL_SOURCE_H

#include "commands/request.h"

// The commands that only this kind of build has. A row of zeros ends the table.
extern const hl_command_entry hl_source_commands[];

// Called once, after hl_device_init().
void hl_source_init(hl_device *device);

// Feeds the device up to one block of the sensor's samples, and says whether it has more to do.
bool hl_source_step(hl_device *device);

// Makes the monitor ready for an enrolment or a verification, or says why it cannot be.
hl_app_status hl_source_prepare(hl_device *device);

#endif
