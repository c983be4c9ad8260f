#include "models.h"

// From the model folders that platformio.ini names.
#include "af_model.h"
#include "beats_model.h"
#include "detection_model.h"
#include "vf_model.h"
#if HL_AUTHENTICATES
#include "authentication_model.h"
#endif
#if HL_HAS_WINDOW_MODEL
#include "window_model.h"
#endif

static bool find_model(hl_model *model, hl_task task, const uint8_t *blobs, size_t size,
                       const hl_port *port) {
    hl_model candidate;
    while (hl_model_load(&candidate, blobs, size, port->arena, port->arena_length) == HL_OK) {
        if (candidate.task == task) {
            *model = candidate;
            return true;
        }
        blobs += candidate.size;
        size -= candidate.size;
    }
    return false;
}

void hl_models_choose(hl_models *models, const hl_port *port) {
    const struct {
        hl_task task;
        const uint8_t *built_in;
        size_t size;
        const hl_model **chosen;
    } tasks[] = {
#if HL_AUTHENTICATES
        {HL_TASK_AUTHENTICATION, hl_authentication_model, sizeof hl_authentication_model,
         &models->authentication},
#endif
        {HL_TASK_DETECTION, hl_detection_model, sizeof hl_detection_model,
         &models->monitor.detection},
        {HL_TASK_BEATS, hl_beats_model, sizeof hl_beats_model, &models->monitor.beats},
        {HL_TASK_AF, hl_af_model, sizeof hl_af_model, &models->monitor.af},
        {HL_TASK_VF, hl_vf_model, sizeof hl_vf_model, &models->vf},
#if HL_HAS_WINDOW_MODEL
        {HL_TASK_WINDOW, hl_window_model, sizeof hl_window_model, &models->window},
#elif HL_CLASSIFIES_WINDOWS
        {HL_TASK_WINDOW, NULL, 0, &models->window},
#endif
    };
    *models = (hl_models){0};
    for (size_t i = 0; i < sizeof tasks / sizeof *tasks; i++) {
        hl_model *model = &models->loaded[models->count];
        const bool found =
            find_model(model, tasks[i].task, port->loaded_models, port->loaded_models_size, port) ||
            find_model(model, tasks[i].task, tasks[i].built_in, tasks[i].size, port);
        *tasks[i].chosen = found ? model : NULL;
        models->count += found;
    }
    if (models->monitor.detection == NULL) {
        models->authentication = NULL; // authentication needs detected beats
    }
}
