// Drives the device: starts it, advances its clocks, feeds it samples and orders its flash work.
#ifndef HL_SCHEDULER_H
#define HL_SCHEDULER_H

#include "device.h"

// Chooses the models, mounts the flash and starts locked. `device` must be all zeros, and `port`
// must outlive it.
void hl_device_init(hl_device *device, const hl_port *port);

// Reads the port's clock, and advances the uptime, the wall clock and the lock's timers.
void hl_device_advance_time(hl_device *device);

// Takes samples up to the end of a block or an end mark, and returns how many. What to store is
// decided only at those points, so the stored bytes do not depend on how the samples are divided
// between calls. Events are added to `reply`, which may be null.
size_t hl_device_feed(hl_device *device, const int32_t *samples, size_t count, hl_reply *reply);

// True if something waits to be written to flash or erased.
bool hl_device_has_work(const hl_device *device);

// Writes one record or erases one page, most urgent first.
void hl_device_work(hl_device *device);

// True if flash work must come before the next block of samples, which could overwrite a chunk of
// the ECG buffer that is not stored yet.
bool hl_device_is_behind(const hl_device *device);

#endif
