// The INFO command. It is answered while locked too, so it must reveal nothing about any ECG.
#ifndef HL_DESCRIBE_H
#define HL_DESCRIBE_H

#include "commands/request.h"

// INFO: reports the board, models, users, lock, settings, clock, last reset and sensor.
hl_handler hl_describe_device;

#endif
