// The app: answers the host's requests, one at a time and each exactly once, and between them keeps
// the device going.
#ifndef HL_APP_H
#define HL_APP_H

#include "device.h"
#include "link/frame.h"

typedef struct {
    hl_device device;

    hl_frame_reader reader;
    bool in_session;
    uint32_t nonce;
    uint16_t sequence; // of the last request carried out
    hl_reply reply;    // its reply, kept in case the host asks again
    hl_app_status status;
    uint64_t replied_ms; // of uptime
} hl_app;

_Static_assert(offsetof(hl_app, device) == 0, "standby restores the start of hl_device here");

// `port` must outlive `app`.
void hl_app_init(hl_app *app, const hl_port *port);

// Does a bounded piece of work. False means that nothing can happen before the next interrupt.
bool hl_app_step(hl_app *app);

#endif
