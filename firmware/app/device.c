#include "device.h"

hl_app_status hl_device_start_monitor(hl_device *device, const hl_settings *settings) {
    const hl_status status = hl_pipeline_monitor(&device->pipeline, settings);
    hl_ecg_buffer_begin(&device->ecg_buffer, 0);
    device->block_filled = 0;
    if (status == HL_ERROR_SETTING) {
        return HL_STATUS_MALFORMED;
    }
    return status == HL_OK ? HL_STATUS_OK : HL_STATUS_NO_MODEL;
}

void hl_device_start_recording(hl_device *device, uint64_t uptime_ms) {
    if (hl_store_takes_episodes(&device->store)) {
        hl_recorder_begin(&device->recorder, &device->store, &device->ecg_buffer);
        hl_recorder_set_time(&device->recorder, uptime_ms, device->clock.clock_ms);
        device->pipeline.recorder = &device->recorder;
        const uint8_t cause = device->store.is_wearable ? device->port->reset.cause : HL_NEW_STREAM;
        hl_diary_begin(&device->diary, &device->store, &device->recorder, cause);
        device->pipeline.diary = &device->diary;
    }
}

void hl_device_press_button(hl_device *device) {
    if (device->pipeline.recorder != NULL && hl_diary_press(&device->diary)) {
        hl_recorder_press(&device->recorder);
    }
}

void hl_device_drop_job(hl_device *device) {
    if (!device->store.is_wearable && device->job.kind == HL_JOB_MONITOR &&
        device->pipeline.recorder != NULL) {
        hl_recorder_finish(&device->recorder);
        hl_diary_finish(&device->diary);
    }
    device->job = (hl_job){.kind = HL_JOB_NONE};
    device->key_offer.is_open = false;
    hl_pipeline_drop_attempt(&device->pipeline);
}
