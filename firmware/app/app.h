// The app's entry points. It answers the host's requests, one at a time and each exactly once, and
// between them feeds samples to the device and writes flash.
#ifndef HL_APP_H
#define HL_APP_H

#include "device.h"
#include "link/frame.h"

// The device and its session with the host.
typedef struct {
    hl_device device; // must come first; see the assertion below

    hl_frame_reader reader; // decodes requests; its buffer also holds the frame being sent
    bool in_session;        // a HELLO has been received since the reset
    uint32_t nonce;         // from that HELLO
    uint16_t sequence;      // of the last request carried out
    hl_reply reply;         // that request's reply, kept in case the host repeats it
    hl_app_status status;   // that reply's status
    uint64_t replied_ms;    // the uptime when that reply was made
} hl_app;

_Static_assert(offsetof(hl_app, device) == 0, "standby restores the start of hl_device here");

// Starts the app as after a reset. `port` must outlive `app`.
void hl_app_init(hl_app *app, const hl_port *port);

// Does a bounded piece of work. False means that nothing can happen before the next interrupt, so
// the port may sleep. Call it from the main loop only.
bool hl_app_step(hl_app *app);

#endif
