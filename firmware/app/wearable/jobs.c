// A wearable's commands. Jobs run in the background: the host starts one, and polls for its output.
#include "authentication/job.h"
#include "authentication/verify.h"
#include "commands/signal_reply.h"
#include "link/event_records.h"
#include "security/access.h"
#include "wearable/state.h"

static hl_app_status verify(hl_device *device, const hl_request *request) {
    if (!HL_AUTHENTICATES) {
        return HL_STATUS_NO_MODEL;
    }
    char name[HL_NAME_SIZE];
    hl_app_status status =
        hl_request_name(request, name) ? hl_verify_check(device, name) : HL_STATUS_MALFORMED;
    if (status == HL_STATUS_OK) {
        status = hl_source_prepare(device);
    }
    if (status == HL_STATUS_OK) {
        status = hl_verify_begin(device, name, true);
    }
    device->job.kind = status == HL_STATUS_OK ? HL_JOB_VERIFY : HL_JOB_NONE;
    return status;
}

// A host that joins in the middle of an episode has missed its onset, and would report no episode.
static void repeat_onsets(const hl_device *device, hl_reply *events) {
    for (uint8_t kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        hl_event onset = {.kind = HL_EVENT_ONSET,
                          .onset = {.announced = device->ecg_buffer.now, .kind = kind}};
        if (hl_monitor_onset(&device->pipeline.monitor, (hl_episode_kind)kind, &onset.time) ==
            HL_ONSET_CERTAIN) {
            hl_reply_add_event(events, &onset, NULL);
        }
    }
}

// Starts a live job. The reply's QUALITY record gives the job's start time.
static hl_app_status live(hl_device *device, const hl_request *request) {
    if (!hl_wearable.is_monitoring) {
        return HL_STATUS_NO_SIGNAL;
    }
    hl_monitor *monitor = &device->pipeline.monitor;
    const hl_recording *recording = &monitor->recording;
    const hl_msg_quality quality = {.time = device->ecg_buffer.now,
                                    .state = recording->quality_reported ? recording->quality
                                                                         : HL_QUALITY_UNREADABLE};
    hl_reply_add(request->reply, HL_TAG_QUALITY, &quality, sizeof quality);
    monitor->hrv = (hl_hrv){0};
    hl_reply_clear(&hl_wearable.events);
    hl_wearable.events.revision = request->reply->revision;
    repeat_onsets(device, &hl_wearable.events);
    hl_wearable.live_time = device->ecg_buffer.now;
    hl_wearable.polled_ms = device->clock.uptime_ms;
    device->job.kind = HL_JOB_MONITOR;
    return HL_STATUS_OK;
}

static hl_app_status send_live(hl_device *device, hl_reply *reply) {
    if (device->job.failure != HL_STATUS_OK || !hl_access_is_open(device)) {
        hl_device_drop_job(device);
        return HL_STATUS_LOCKED;
    }
    hl_access_renew(device);
    hl_reply_move(reply, &hl_wearable.events);

    const hl_ecg_buffer *ecg_buffer = &device->ecg_buffer;
    uint32_t *time = &hl_wearable.live_time;
    for (uint32_t sent = 1; sent > 0 && *time != ecg_buffer->now; *time += sent) {
        const hl_chunk *chunk =
            hl_ecg_buffer_chunk(ecg_buffer, hl_ecg_buffer_find(ecg_buffer, *time));
        if (*time - chunk->time >= chunk->length) {
            *time = chunk->time; // the host was too slow, so skip to the oldest samples left
        }
        sent = hl_reply_add_signal(reply, chunk, *time, 0);
    }
    return HL_STATUS_OK;
}

static hl_app_status poll(hl_device *device, const hl_request *request) {
    const hl_job *job = &device->job;
    hl_wearable.polled_ms = device->clock.uptime_ms;
    if (job->kind == HL_JOB_NONE) {
        return HL_STATUS_NO_JOB;
    }
    if (job->kind == HL_JOB_MONITOR) {
        return send_live(device, request->reply);
    }
    return job->has_ended ? hl_job_collect(device, request->reply) : HL_STATUS_OK;
}

static hl_app_status finish(hl_device *device, const hl_request *request) {
    const hl_job *job = &device->job;
    if (job->kind == HL_JOB_ENROL || job->kind == HL_JOB_VERIFY) {
        hl_job_end(device, NULL);
    }
    const hl_app_status status = poll(device, request);
    if (job->kind == HL_JOB_MONITOR) {
        hl_pipeline_summarise(&device->pipeline, request->reply);
        hl_device_drop_job(device);
    }
    return status;
}

const hl_command_entry hl_source_commands[] = {
    {HL_COMMAND_POLL, HL_WHILE_LOCKED, 0, poll},
    {HL_COMMAND_FINISH, HL_WHILE_LOCKED, 0, finish},
    {HL_COMMAND_VERIFY, HL_WHILE_LOCKED | HL_ENDS_JOB, 0, verify},
    {HL_COMMAND_LIVE, HL_ENDS_JOB, 0, live},
    {0},
};
