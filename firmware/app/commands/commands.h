// The protocol's commands, and what each needs before it may run.
#ifndef HL_COMMANDS_H
#define HL_COMMANDS_H

#include "device.h"

typedef struct {
    const uint8_t *payload; // word-aligned
    size_t size;
    hl_reply *reply;
} hl_request;

// Adds its records to the reply, and returns the status.
typedef uint8_t hl_handler(hl_device *device, const hl_request *request);

// A command needs the device unlocked unless it says otherwise.
enum {
    HL_WHILE_LOCKED = 1,
    HL_ON_ANY_STORE = 2,       // even one that is unreadable, newer or a wearable's
    HL_DURING_MAINTENANCE = 4, // an erase or a removal
    HL_ENDS_JOB = 8,           // as all must that write to the user_store, for a job points into it
};

typedef struct {
    uint8_t number;
    uint8_t rules;
    uint8_t size_min; // of its payload
    hl_handler *run;
} hl_command;

uint8_t hl_command_run(hl_device *device, uint8_t number, const hl_request *request);

// Copies text up to its first zero, into a field that is already zeros, and always leaves one.
void hl_copy_text(char *field, size_t size, const char *text);

// False if the payload does not begin with a name that ends in a zero.
bool hl_request_name(const hl_request *request, char name[HL_NAME_SIZE]);

// describe.c
hl_handler hl_describe_device;

// manage.c
hl_handler hl_unlock, hl_lock_now, hl_grant, hl_remove_user, hl_new_key, hl_configure, hl_set_clock,
    hl_erase;

// episode_commands.c
hl_handler hl_send_counts, hl_send_episode, hl_send_strip;

#endif
