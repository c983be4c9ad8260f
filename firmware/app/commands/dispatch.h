// Finds the handler of a command, and enforces its rules.
#ifndef HL_DISPATCH_H
#define HL_DISPATCH_H

#include "commands/request.h"

// Runs the command if the lock and the store allow it, and returns the reply's status.
hl_app_status hl_command_run(hl_device *device, hl_command number, const hl_request *request);

#endif
