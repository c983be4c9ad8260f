#include "scheduler.h"

#include "authentication/enrol.h"
#include "authentication/verify.h"
#include "security/lock.h"

void hl_device_init(hl_device *device, const hl_port *port) {
    device->port = port;
    device->port_ms = port->milliseconds(port->context);
    device->clock.clock_ms = port->kept_clock_ms;
    hl_models_choose(&device->models, port);
    device->pipeline.models = &device->models;
    device->pipeline.profiler_pins.write = port->write_profiler_pins;
    hl_store_mount(&device->store, port);
    device->undated_after = device->store.episode_store.counts.stored;
    device->lock.state = HL_LOCK_STATE_RESET;
    hl_lock_impose_wait(&device->lock, device->store.user_store.state.failed_attempts);
}

void hl_device_advance_time(hl_device *device) {
    const uint32_t now = device->port->milliseconds(device->port->context);
    const uint32_t passed = now - device->port_ms;
    device->port_ms = now;
    device->clock.uptime_ms += passed;
    if (device->clock.clock_ms != 0) {
        device->clock.clock_ms += passed;
    }
    hl_lock_advance_time(&device->lock, passed);
}

size_t hl_device_feed(hl_device *device, const int32_t *samples, size_t count, hl_reply *reply) {
    const size_t room = HL_BLOCK - device->block_filled;
    const size_t limit = count < room ? count : room;
    bool has_lead_off = false;
    const size_t length = hl_ecg_buffer_add(&device->ecg_buffer, samples, limit, &has_lead_off);
    const bool has_ended = length > 0 && samples[length - 1] == HL_SAMPLE_END;
    hl_pipeline_feed(&device->pipeline, samples, length, reply);
    hl_verify_update_lock(device);
    if (has_lead_off) {
        hl_lock_close_if_matched(&device->lock, HL_LOCK_STATE_LEAD_OFF);
    }

    const bool block_is_over = has_ended || length == room;
    device->block_filled = block_is_over ? 0 : (uint8_t)(device->block_filled + length);
    if (block_is_over) {
        hl_alarm_review(&device->pipeline.alarm, &device->pipeline.monitor, device->port);
    }
    if (HL_AUTHENTICATES && block_is_over && device->job.kind == HL_JOB_ENROL) {
        hl_enrol_review(device);
    }
    if (block_is_over && device->pipeline.recorder != NULL) {
        hl_recorder_review(&device->recorder, &device->pipeline.monitor);
        hl_diary_review(&device->diary, &device->pipeline.monitor);
    }
    return length;
}

static bool enrolment_has_work(const hl_device *device) {
    return HL_AUTHENTICATES && hl_enrol_has_work(device);
}

static bool recorder_has_work(const hl_device *device) {
    return device->pipeline.recorder != NULL && device->recorder.has_work;
}

static bool diary_has_work(const hl_device *device) {
    return device->pipeline.diary != NULL && device->diary.has_work;
}

bool hl_device_has_work(const hl_device *device) {
    return enrolment_has_work(device) || recorder_has_work(device) || diary_has_work(device) ||
           hl_store_needs_maintenance(&device->store);
}

static bool recorder_is_behind(const hl_device *device) {
    return recorder_has_work(device) && hl_recorder_is_behind(&device->recorder);
}

bool hl_device_is_behind(const hl_device *device) {
    return recorder_is_behind(device) || (HL_AUTHENTICATES && hl_enrol_is_behind(device));
}

void hl_device_work(hl_device *device) {
    hl_profiler_set_phase(&device->pipeline.profiler_pins, HL_PHASE_STORAGE);
    if (HL_AUTHENTICATES && enrolment_has_work(device) && !recorder_is_behind(device)) {
        hl_enrol_work(device);
    } else if (recorder_has_work(device)) {
        hl_recorder_work(&device->recorder);
    } else if (diary_has_work(device)) {
        hl_diary_work(&device->diary);
    } else if (hl_store_needs_maintenance(&device->store)) {
        hl_store_do_maintenance(&device->store);
    }
    hl_profiler_set_phase(&device->pipeline.profiler_pins, HL_PHASE_AWAKE);
}
