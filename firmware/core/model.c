// The model loader. All checking happens here, so that the layers can run unchecked.
#include <string.h>

#include "crc32.h"
#include "filter_bank.h"
#include "fir.h"
#include "model_format.h"
#include "outliers.h"
#include "segments.h"

// These keep every sum within 32 bits, and every scaled sum within 31.
#define DENSE_COLUMNS_MAX 511
#define SPARSE_WEIGHTS_MAX 255
#define BIAS_LIMIT (1 << 30)
#define SHIFT_MIN (-31)
#define SHIFT_MAX (-3)

static bool has_array(const hl_model_header *header, uint32_t offset, uint32_t count,
                      uint32_t item_size) {
    return offset % item_size == 0 && offset <= header->size &&
           count <= (header->size - offset) / item_size;
}

static bool in_arena(const hl_model_header *header, uint32_t at, uint32_t length) {
    return length > 0 && at + length <= header->arena_length;
}

static bool bias_is_valid(int64_t bias) {
    return bias > -BIAS_LIMIT && bias < BIAS_LIMIT;
}

static bool scale_is_valid(const hl_model_layer *layer) {
    return layer->multiplier >= 0 && layer->shift >= SHIFT_MIN && layer->shift <= SHIFT_MAX;
}

static bool dense_is_valid(const hl_model_header *header, const hl_model_layer *layer,
                           uint32_t weight_size) {
    const uint32_t rows = layer->out_length;
    if (layer->in_length > DENSE_COLUMNS_MAX ||
        !has_array(header, layer->weights, rows * layer->in_length, weight_size) ||
        !has_array(header, layer->bias, rows, sizeof(int64_t))) {
        return false;
    }
    const int64_t *bias = hl_model_array(header, layer->bias);
    for (uint32_t row = 0; row < rows; row++) {
        if (!bias_is_valid(bias[row])) {
            return false;
        }
    }
    return true;
}

static bool row_sparse_is_valid(const hl_model_header *header, const hl_model_layer *layer) {
    const uint32_t rows = layer->out_length;
    const uint32_t weights = rows * layer->per_row;
    if (layer->per_row > SPARSE_WEIGHTS_MAX ||
        !has_array(header, layer->weights, weights, sizeof(int8_t)) ||
        !has_array(header, layer->columns, weights, sizeof(uint8_t)) ||
        !has_array(header, layer->bias, rows, sizeof(int32_t))) {
        return false;
    }
    const uint8_t *columns = hl_model_array(header, layer->columns);
    for (uint32_t i = 0; i < weights; i++) {
        if (columns[i] >= layer->in_length) {
            return false;
        }
    }
    const int32_t *bias = hl_model_array(header, layer->bias);
    for (uint32_t row = 0; row < rows; row++) {
        if (!bias_is_valid(bias[row])) {
            return false;
        }
    }
    return true;
}

static hl_status check_layer(const hl_model_header *header, const hl_model_layer *layer) {
    if (!in_arena(header, layer->in_at, layer->in_length) ||
        !in_arena(header, layer->out_at, layer->out_length)) {
        return HL_ERROR_MODEL_CORRUPT;
    }
    const bool in_place = layer->in_at == layer->out_at && layer->in_length == layer->out_length;
    const bool apart = layer->in_at + layer->in_length <= layer->out_at ||
                       layer->out_at + layer->out_length <= layer->in_at;
    bool valid;
    switch (layer->kind) {
    case HL_LAYER_STANDARDISE:
        valid = in_place && scale_is_valid(layer) &&
                has_array(header, layer->weights, layer->in_length, sizeof(int16_t)) &&
                has_array(header, layer->bias, layer->in_length, sizeof(int16_t));
        break;
    case HL_LAYER_DENSE:
        valid = apart && scale_is_valid(layer) && dense_is_valid(header, layer, sizeof(int8_t));
        break;
    case HL_LAYER_DENSE_16:
        valid = apart && scale_is_valid(layer) && dense_is_valid(header, layer, sizeof(int16_t));
        break;
    case HL_LAYER_ROW_SPARSE:
        valid = apart && scale_is_valid(layer) && row_sparse_is_valid(header, layer);
        break;
    case HL_LAYER_TANH:
    case HL_LAYER_RELU:
        valid = in_place;
        break;
    default:
        return HL_ERROR_MODEL_NEWER;
    }
    return valid ? HL_OK : HL_ERROR_MODEL_CORRUPT;
}

// What each task's models take and give. No outputs means any number.
static const struct {
    uint16_t features, outputs, arena;
    int8_t segment_form;
} tasks[] = {
    [HL_TASK_AUTHENTICATION] = {0, 0, HL_ARENA_MAX, HL_FORM_NORMALISED},
    [HL_TASK_DETECTION] = {HL_DETECTION_FEATURES, HL_DETECTION_OUTPUTS, HL_MONITOR_ARENA, -1},
    [HL_TASK_BEATS] = {HL_BEAT_FEATURES, HL_BEAT_OUTPUTS, HL_MONITOR_ARENA, HL_FORM_MIDPOINTS},
    [HL_TASK_AF] = {HL_AF_FEATURES, HL_AF_OUTPUTS, HL_MONITOR_ARENA, -1},
};

static bool input_is_valid(const hl_model_header *header, const hl_model_input *input) {
    if (input->form == HL_FORM_FEATURES) {
        return header->input_count == 1 && input->length == tasks[header->task].features;
    }
    return input->form == tasks[header->task].segment_form && input->length > 0 &&
           input->length % (2 * HL_FIR_OUTPUT_GROUP) == 0 && input->start >= -HL_SEGMENT_REACH &&
           input->start + input->length <= HL_SEGMENT_REACH;
}

static hl_status check_inputs(const hl_model_header *header) {
    uint32_t total = 0;
    for (size_t i = 0; i < header->input_count; i++) {
        const hl_model_input *input = &hl_model_inputs(header)[i];
        if (input->filter >= HL_FILTER_COUNT || input->anchor > HL_ANCHOR_Q ||
            input->form > HL_FORM_FEATURES) {
            return HL_ERROR_MODEL_NEWER;
        }
        if (!input_is_valid(header, input)) {
            return HL_ERROR_MODEL_CORRUPT;
        }
        total += input->length;
    }
    if (total > HL_INPUTS_MAX) {
        return HL_ERROR_MODEL_TOO_BIG;
    }
    return in_arena(header, 0, total) ? HL_OK : HL_ERROR_MODEL_CORRUPT;
}

static hl_status check_header(const hl_model_header *header, size_t size) {
    const size_t hashed_from = offsetof(hl_model_header, size);
    if (header->magic != HL_MODEL_MAGIC || header->size > size || header->size < sizeof *header ||
        header->hash != hl_crc32(&header->size, header->size - hashed_from)) {
        return HL_ERROR_MODEL_CORRUPT;
    }
    if (header->version != HL_MODEL_VERSION || header->task < HL_TASK_AUTHENTICATION ||
        header->task > HL_TASK_AF) {
        return HL_ERROR_MODEL_NEWER;
    }
    if (header->arena_length > tasks[header->task].arena ||
        header->output_length > HL_FEATURES_MAX) {
        return HL_ERROR_MODEL_TOO_BIG;
    }
    const size_t tables_end = sizeof *header + header->input_count * sizeof(hl_model_input) +
                              header->layer_count * sizeof(hl_model_layer);
    const uint16_t outputs = tasks[header->task].outputs;
    const bool valid = tables_end <= header->size &&
                       (outputs == 0 || outputs == header->output_length) &&
                       hl_gamma_is_valid(header->gamma) && header->verify_beats > 0 &&
                       header->name[HL_MODEL_NAME_SIZE - 1] == '\0' &&
                       in_arena(header, header->output_at, header->output_length);
    return valid ? HL_OK : HL_ERROR_MODEL_CORRUPT;
}

hl_status hl_model_load(hl_model *model, const void *blob, size_t size) {
    if (blob == NULL || (uintptr_t)blob % HL_MODEL_ALIGNMENT != 0 ||
        size < sizeof(hl_model_header)) {
        return HL_ERROR_MODEL_CORRUPT;
    }
    const hl_model_header *header = blob;
    hl_status status = check_header(header, size);
    if (status == HL_OK) {
        status = check_inputs(header);
    }
    for (size_t i = 0; status == HL_OK && i < header->layer_count; i++) {
        status = check_layer(header, &hl_model_layers(header)[i]);
    }
    if (status != HL_OK) {
        return status;
    }

    *model = (hl_model){
        .blob = blob,
        .size = header->size,
        .hash = header->hash,
        .task = header->task,
        .verify_beats = header->verify_beats,
        .threshold = header->threshold,
        .output_length = header->output_length,
    };
    memcpy(model->name, header->name, sizeof model->name);
    return HL_OK;
}
