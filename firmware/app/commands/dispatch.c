#include "commands/dispatch.h"

#include "authentication/enrol.h"
#include "commands/describe.h"
#include "commands/diary.h"
#include "commands/episodes.h"
#include "commands/manage.h"
#include "commands/source.h"
#include "security/access.h"

#define AT_ANY_TIME (HL_WHILE_LOCKED | HL_ON_ANY_STORE | HL_DURING_MAINTENANCE)

static hl_app_status hello(hl_device *device, const hl_request *request) {
    (void)device, (void)request;
    return HL_STATUS_OK;
}

// A grant allows enrolment while locked, so hl_enrol_check() checks the lock, not the table's
// rules.
static hl_app_status begin_enrolment(hl_device *device, const hl_request *request, bool adds) {
    if (!HL_AUTHENTICATES) {
        return HL_STATUS_NO_MODEL;
    }
    char name[HL_NAME_SIZE];
    hl_app_status status =
        hl_request_name(request, name) ? hl_enrol_check(device, name, adds) : HL_STATUS_MALFORMED;
    if (status == HL_STATUS_OK) {
        status = hl_source_prepare(device);
    }
    if (status == HL_STATUS_OK) {
        hl_enrol_begin(device, name, adds);
    }
    return status;
}

static hl_app_status enrol(hl_device *device, const hl_request *request) {
    return begin_enrolment(device, request, false);
}

static hl_app_status add_visit(hl_device *device, const hl_request *request) {
    return begin_enrolment(device, request, true);
}

static const hl_command_entry commands[] = {
    {HL_COMMAND_HELLO, AT_ANY_TIME | HL_ENDS_JOB, 0, hello},
    {HL_COMMAND_INFO, AT_ANY_TIME, 0, hl_describe_device},
    {HL_COMMAND_LOCK, AT_ANY_TIME | HL_ENDS_JOB, 0, hl_lock_now},
    {HL_COMMAND_ERASE, HL_WHILE_LOCKED | HL_ON_ANY_STORE | HL_ENDS_JOB, 0, hl_erase},
    {HL_COMMAND_UNLOCK, HL_WHILE_LOCKED | HL_ENDS_JOB, sizeof(hl_msg_unlock), hl_unlock},
    {HL_COMMAND_ENROL, HL_WHILE_LOCKED | HL_ENDS_JOB, 0, enrol},
    {HL_COMMAND_ADD_VISIT, HL_ENDS_JOB, 0, add_visit},
    {HL_COMMAND_GRANT, 0, 0, hl_grant},
    {HL_COMMAND_REMOVE, HL_ENDS_JOB, 0, hl_remove_user},
    {HL_COMMAND_NEW_KEY, 0, 0, hl_new_key},
    {HL_COMMAND_CONFIGURE, HL_ENDS_JOB, 0, hl_configure},
    {HL_COMMAND_SET_CLOCK, 0, sizeof(hl_msg_set_clock), hl_set_clock},
    {HL_COMMAND_COUNTS, 0, 0, hl_send_counts},
    {HL_COMMAND_EPISODE, 0, sizeof(hl_msg_find_episode), hl_send_episode},
    {HL_COMMAND_STRIP, 0, sizeof(hl_msg_read_strip), hl_send_strip},
    {HL_COMMAND_DIARY, 0, sizeof(hl_msg_read_diary), hl_send_diary},
    {HL_COMMAND_SAVE, AT_ANY_TIME, 0, hl_save_diary},
    {0},
};

static const hl_command_entry *find(const hl_command_entry *list, hl_command number) {
    while (list->run != NULL && list->number != number) {
        list++;
    }
    return list->run != NULL ? list : NULL;
}

static hl_app_status admit(hl_device *device, hl_command_rules rules) {
    if (!(rules & HL_DURING_MAINTENANCE) && hl_store_needs_maintenance(&device->store)) {
        return HL_STATUS_BUSY;
    }
    if (!(rules & HL_ON_ANY_STORE) && hl_store_status(&device->store) != HL_STATUS_OK) {
        return hl_store_status(&device->store);
    }
    if (rules & HL_WHILE_LOCKED) {
        return HL_STATUS_OK;
    }
    if (!hl_access_is_open(device)) {
        return HL_STATUS_LOCKED;
    }
    hl_access_renew(device);
    return HL_STATUS_OK;
}

hl_app_status hl_command_run(hl_device *device, hl_command number, const hl_request *request) {
    const hl_command_entry *command = find(hl_source_commands, number);
    command = command != NULL ? command : find(commands, number);
    if (command == NULL) {
        return HL_STATUS_UNKNOWN_COMMAND;
    }
    const hl_app_status status = admit(device, command->rules);
    if (status != HL_STATUS_OK) {
        return status;
    }
    if (request->size < command->size_min) {
        return HL_STATUS_MALFORMED;
    }
    if (command->rules & HL_ENDS_JOB) {
        hl_device_drop_job(device);
    }
    return command->run(device, request);
}
