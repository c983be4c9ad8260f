// A wearable build: the monitor runs on the sensor's samples from reset on, whatever the lock and
// the host are doing.
#include "authentication/templates.h"
#include "authentication/verify.h"
#include "scheduler.h"
#include "security/access.h"
#include "storage/settings.h"
#include "wearable/state.h"

// After this many samples, a verification decides on the beats that it has.
#define ATTEMPT_LENGTH_MAX (60 * HL_SAMPLE_RATE)

hl_wearable_state hl_wearable;

void hl_source_init(hl_device *device) {
    (void)device;
    hl_wearable.is_monitoring = false;
}

// Rebuilds any outdated templates, then starts the monitor. A rebuild uses the monitor, but is
// needed only here, because the model changes only with an upload, which resets the chip.
static bool start_monitoring(hl_device *device) {
    hl_store *store = &device->store;
    if (hl_store_needs_maintenance(store) || device->models.monitor.detection == NULL) {
        return false;
    }
    if (!HL_AUTHENTICATES || hl_store_status(store) != HL_STATUS_OK ||
        hl_templates_refresh(device) != HL_STATUS_BUSY) {
        const hl_settings settings = hl_core_settings(&store->user_store.state.settings);
        hl_wearable.is_monitoring = hl_device_start_monitor(device, &settings) == HL_STATUS_OK;
    }
    return true;
}

static void supervise_job(hl_device *device) {
    const hl_job *job = &device->job;
    if (job->kind == HL_JOB_NONE) {
        return;
    }
    if (device->clock.uptime_ms - hl_wearable.polled_ms > HL_POLL_TIMEOUT_MS) {
        hl_device_drop_job(device);
    } else if (job->kind == HL_JOB_MONITOR && !hl_access_is_open(device)) {
        device->job.failure = HL_STATUS_LOCKED;
    } else if (HL_AUTHENTICATES && job->kind == HL_JOB_VERIFY && !job->has_ended &&
               device->ecg_buffer.now - hl_wearable.job_start > ATTEMPT_LENGTH_MAX) {
        hl_verify_end(device, NULL);
    }
}

static void take_button_press(hl_device *device) {
    const hl_port *port = device->port;
    if (port->take_button_press != NULL && port->take_button_press(port->context)) {
        hl_device_press_button(device);
    }
}

bool hl_source_step(hl_device *device) {
    const hl_sensor *sensor = &device->port->sensor;
    if (!hl_wearable.is_monitoring) {
        return start_monitoring(device);
    }
    supervise_job(device);
    const int32_t *samples;
    const size_t count = sensor->peek(sensor->context, device->port_ms, &samples);
    if (count == 0 || hl_device_is_behind(device)) {
        return false;
    }
    if (device->pipeline.recorder == NULL) {
        hl_device_start_recording(device, device->clock.uptime_ms); // after a reset or an erase
    }
    if (HL_AUTHENTICATES) {
        hl_verify_update_watch(device);
    }
    take_button_press(device);

    const bool is_live = device->job.kind == HL_JOB_MONITOR && device->job.failure == HL_STATUS_OK;
    const size_t taken =
        hl_device_feed(device, samples, count, is_live ? &hl_wearable.events : NULL);
    sensor->consume(sensor->context, taken);
    if (taken == count && device->pipeline.recorder != NULL) {
        // Resynchronise with the uptime, because the front end's oscillator may be off by 1.5 %.
        hl_recorder_set_time(&device->recorder, device->clock.uptime_ms, device->clock.clock_ms);
    }
    return taken < count; // any samples past the end of the queue's ring wait for the next block
}

hl_app_status hl_source_prepare(hl_device *device) {
    const hl_sensor *sensor = &device->port->sensor;
    hl_msg_sensor status = {0};
    sensor->describe(sensor->context, &status);
    if (device->models.monitor.detection == NULL) {
        return HL_STATUS_NO_MODEL;
    }
    if (!hl_wearable.is_monitoring || status.state != HL_SENSOR_STATE_RUNNING) {
        return HL_STATUS_NO_SIGNAL;
    }
    hl_wearable.polled_ms = device->clock.uptime_ms;
    hl_wearable.job_start = device->ecg_buffer.now;
    return HL_STATUS_OK;
}
