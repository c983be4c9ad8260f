// The device: answers the host's requests, one at a time and each exactly once.
#ifndef HL_APP_H
#define HL_APP_H

#include "frame.h"
#include "job.h"
#include "models.h"
#include "port.h"

typedef struct {
    const hl_port *port;
    hl_models models;
    hl_vault vault;
    hl_job job;

    hl_frame_reader reader;
    bool in_session;
    uint32_t nonce;
    uint16_t sequence; // of the last request carried out
    hl_reply reply;    // its reply, kept in case the host asks again
    uint8_t status;
    uint8_t wire[HL_FRAME_WIRE_MAX];
} hl_app;

// `port` must outlive `app`.
void hl_app_init(hl_app *app, const hl_port *port);

// Does a bounded piece of work. False means that nothing can happen before the next interrupt.
bool hl_app_step(hl_app *app);

#endif
