// A request from the host, and the table entry that says who handles it and when.
#ifndef HL_REQUEST_H
#define HL_REQUEST_H

#include "device.h"
#include "link/reply.h"

// A request's payload, and the reply that is being built for it.
typedef struct {
    const uint8_t *payload; // the bytes after the header; word-aligned
    size_t size;            // of the payload, in bytes
    hl_reply *reply;        // gets the handler's records
} hl_request;

// Carries out one command: adds its records to the reply, and returns the reply's status.
typedef hl_app_status hl_handler(hl_device *device, const hl_request *request);

// A set of the bits below. With none, a command needs an unlocked device and a usable, idle store.
typedef uint8_t hl_command_rules;
enum {
    HL_WHILE_LOCKED = 1,       // runs even if the device is locked
    HL_ON_ANY_STORE = 2,       // runs even if the store is unreadable, newer or a wearable's
    HL_DURING_MAINTENANCE = 4, // runs even while an erase or a user's removal is under way
    // Drops the current job first. Every command that writes to the user store needs this, because
    // a job holds pointers into that flash.
    HL_ENDS_JOB = 8,
};

// One row of a command table. A row of zeros ends the table.
typedef struct {
    hl_command number;      // as on the wire
    hl_command_rules rules; // when the command may run
    uint8_t size_min;       // the shortest valid payload, in bytes
    hl_handler *run;        // called once the rules and the size are checked
} hl_command_entry;

// Copies the name at the start of the payload. False if there is none, or it lacks its final zero.
bool hl_request_name(const hl_request *request, char name[HL_NAME_SIZE]);

#endif
