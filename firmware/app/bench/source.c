// A bench build: the host streams samples in, for one job at a time, each from time 0.
#include "commands/source.h"

#include <string.h>

#include "authentication/job.h"
#include "authentication/templates.h"
#include "authentication/verify.h"
#include "link/event_records.h"
#include "scheduler.h"
#include "storage/settings.h"

// The most beats that one block and an end mark can report: the last 3 s, at 300 bpm.
#define BEATS_PER_BLOCK_MAX 15
#define WINDOWS_PER_BLOCK_MAX 2 // of a second each

// Bytes of reply that a beat can cause. An episode of ectopy takes at least three beats.
#define REPLY_BYTES_PER_BEAT                                                                       \
    (HL_RECORD_SIZE(hl_msg_beat) + HL_RECORD_SIZE(hl_msg_rhythm_alarm) +                           \
     HL_RECORD_SIZE(hl_msg_quality) + HL_EPISODE_RECORDS_SIZE / 3)

// Bytes of reply that hold all the events of one block and an end mark, and the closing record.
#define REPLY_BYTES_PER_BLOCK                                                                      \
    (BEATS_PER_BLOCK_MAX * REPLY_BYTES_PER_BEAT + HL_ROOM_FOR_EPISODES +                           \
     HL_RECORD_SIZE(hl_msg_shape_anomaly) + 2 * HL_RECORD_SIZE(hl_msg_wearer) +                    \
     WINDOWS_PER_BLOCK_MAX * HL_RECORD_SIZE(hl_msg_window) + HL_RECORD_SIZE(hl_msg_verdict))

_Static_assert(REPLY_BYTES_PER_BLOCK < HL_PAYLOAD_MAX, "an empty reply must hold a block's events");

// After this long without samples, the host has left in the middle of a stream.
#define STREAM_TIMEOUT_MS 5000U

void hl_source_init(hl_device *device) {
    (void)device;
}

bool hl_source_step(hl_device *device) {
    if (device->job.kind == HL_JOB_NONE ||
        device->port_ms - device->streamed_ms > STREAM_TIMEOUT_MS) {
        hl_alarm_stop(&device->pipeline.alarm, device->port);
    }
    return false;
}

// Restarting clears the ECG buffer, so the last job's episodes must be in flash first.
static hl_app_status start_monitor(hl_device *device, const hl_settings *settings) {
    hl_alarm_stop(&device->pipeline.alarm, device->port);
    return hl_device_has_work(device) ? HL_STATUS_BUSY : hl_device_start_monitor(device, settings);
}

hl_app_status hl_source_prepare(hl_device *device) {
    const hl_settings settings = hl_settings_default();
    return start_monitor(device, &settings);
}

static hl_app_status prepare_attempt(hl_device *device, const char name[HL_NAME_SIZE]) {
    const hl_app_status status = hl_verify_check(device, name);
    if (status != HL_STATUS_OK) {
        return status;
    }
    return hl_device_has_work(device) ? HL_STATUS_BUSY : hl_templates_refresh(device);
}

// Settings missing from the end of a short request take their stored values.
static hl_app_status monitor(hl_device *device, const hl_request *request) {
    hl_settings settings = hl_core_settings(&device->store.user_store.state.settings);
    memcpy(&settings, request->payload,
           request->size < sizeof settings ? request->size : sizeof settings);
    const hl_app_status status = start_monitor(device, &settings);
    if (status != HL_STATUS_OK) {
        return status;
    }
    device->job.kind = HL_JOB_MONITOR;
    hl_device_start_recording(device, 0);
    return HL_STATUS_OK;
}

static hl_app_status watch(hl_device *device, const hl_request *request) {
    if (!HL_AUTHENTICATES) {
        return HL_STATUS_NO_MODEL;
    }
    const char anyone[HL_NAME_SIZE] = {0};
    hl_app_status status = prepare_attempt(device, anyone);
    if (status == HL_STATUS_OK) {
        status = monitor(device, request);
    }
    if (status == HL_STATUS_OK) {
        status = hl_verify_begin(device, anyone, true);
    }
    if (status != HL_STATUS_OK) {
        hl_device_drop_job(device);
    }
    return status;
}

static hl_app_status verify(hl_device *device, const hl_request *request) {
    if (!HL_AUTHENTICATES) {
        return HL_STATUS_NO_MODEL;
    }
    char name[HL_NAME_SIZE];
    hl_app_status status =
        hl_request_name(request, name) ? prepare_attempt(device, name) : HL_STATUS_MALFORMED;
    if (status == HL_STATUS_OK) {
        status = hl_source_prepare(device);
    }
    if (status == HL_STATUS_OK) {
        status = hl_verify_begin(device, name, false);
    }
    device->job.kind = status == HL_STATUS_OK ? HL_JOB_VERIFY : HL_JOB_NONE;
    return status;
}

// Flash work comes between blocks, so that every device stores the same bytes. A request also ends
// where the alarm output changes, so that the host can tell at which sample it did.
static hl_app_status take_samples(hl_device *device, const hl_request *request) {
    const hl_job *job = &device->job;
    if (request->size % sizeof(int32_t) != 0) {
        return HL_STATUS_MALFORMED;
    }
    if (job->kind == HL_JOB_NONE) {
        return HL_STATUS_NO_JOB;
    }
    const int32_t *samples = (const int32_t *)(const void *)request->payload;
    const size_t count = request->size / sizeof *samples;
    const hl_alarm *alarm = &device->pipeline.alarm;
    const bool was_alarm_on = alarm->is_on;
    device->streamed_ms = device->port_ms;
    size_t taken = 0;
    while (taken < count && !job->has_ended && !hl_device_has_work(device) &&
           alarm->is_on == was_alarm_on && hl_reply_room(request->reply) >= REPLY_BYTES_PER_BLOCK) {
        taken += hl_device_feed(device, &samples[taken], count - taken, request->reply);
    }
    hl_app_status status = taken == 0 && count > 0 ? HL_STATUS_BUSY : HL_STATUS_OK;
    if (job->has_ended) {
        status = hl_job_collect(device, request->reply);
    }
    const hl_msg_progress progress = {.taken = (uint16_t)taken};
    hl_reply_add(request->reply, HL_TAG_PROGRESS, &progress, sizeof progress);
    return status == HL_STATUS_BUSY && taken > 0 ? HL_STATUS_OK : status;
}

static void end_input(hl_device *device, hl_reply *reply) {
    const int32_t end = HL_SAMPLE_END;
    hl_device_feed(device, &end, 1, reply);
    hl_alarm_stop(&device->pipeline.alarm, device->port);
    hl_job_end(device, reply);
}

static hl_app_status finish(hl_device *device, const hl_request *request) {
    if (device->job.kind == HL_JOB_NONE) {
        return HL_STATUS_NO_JOB;
    }
    if (hl_device_has_work(device)) {
        return HL_STATUS_BUSY;
    }
    if (!device->job.has_ended) {
        end_input(device, request->reply);
    }
    if (device->job.kind != HL_JOB_MONITOR) {
        return hl_job_collect(device, request->reply);
    }
    hl_pipeline_summarise(&device->pipeline, request->reply);
    hl_device_drop_job(device);
    return HL_STATUS_OK;
}

static hl_app_status press(hl_device *device, const hl_request *request) {
    (void)request;
    if (device->job.kind != HL_JOB_MONITOR) {
        return HL_STATUS_NO_JOB;
    }
    if (hl_device_has_work(device)) {
        return HL_STATUS_BUSY;
    }
    hl_device_press_button(device);
    return HL_STATUS_OK;
}

// These run while locked: the host supplies the samples, so their events reveal nothing new.
#define UNRESTRICTED (HL_WHILE_LOCKED | HL_ON_ANY_STORE)

const hl_command_entry hl_source_commands[] = {
    {HL_COMMAND_SAMPLES, UNRESTRICTED, 0, take_samples},
    {HL_COMMAND_PRESS, UNRESTRICTED, 0, press},
    {HL_COMMAND_FINISH, UNRESTRICTED, 0, finish},
    {HL_COMMAND_MONITOR, UNRESTRICTED | HL_ENDS_JOB, 0, monitor},
    {HL_COMMAND_WATCH, HL_WHILE_LOCKED | HL_ENDS_JOB, 0, watch},
    {HL_COMMAND_VERIFY, HL_WHILE_LOCKED | HL_ENDS_JOB, 0, verify},
    {0},
};
