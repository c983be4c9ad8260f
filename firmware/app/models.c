#include "models.h"

// From the model folder that platformio.ini names.
#include "authentication_model.h"

static bool find_model(hl_model *model, hl_task task, const uint8_t *blobs, size_t size) {
    hl_model candidate;
    while (hl_model_load(&candidate, blobs, size) == HL_OK) {
        if (candidate.task == task) {
            *model = candidate;
            return true;
        }
        blobs += candidate.size;
        size -= candidate.size;
    }
    return false;
}

bool hl_models_choose(hl_model *model, hl_task task, const hl_port *port) {
    return find_model(model, task, port->loaded_models, port->loaded_models_size) ||
           find_model(model, task, hl_authentication_model, sizeof hl_authentication_model);
}
