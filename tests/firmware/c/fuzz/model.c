// Any bytes as a model. One that loads is then run.
#include <stdlib.h>
#include <string.h>

#include "heartlock.h"
#include "nn/network.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// Both blocks are just as big as the loader is told, so that a step outside either is caught.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static _Alignas(HL_MODEL_ALIGNMENT) int16_t largest[HL_ARENA_MAX];
    uint8_t *blob = malloc(size);
    memcpy(blob, data, size);
    hl_model model;
    if (hl_model_load(&model, blob, size, largest, HL_ARENA_MAX) == HL_OK) {
        model.arena = malloc(model.arena_length * sizeof *model.arena);
        for (size_t i = 0; i < model.arena_length; i++) {
            model.arena[i] = (int16_t)(data[i % size] * 257);
        }
        memcpy(largest, hl_network_run(&model), model.output_length * sizeof *largest);
        free(model.arena);
    }
    free(blob);
    return 0;
}
