#include "network.h"

#include "arm_nnfunctions.h"
#include "arm_nnsupportfunctions.h"
#include "dense16.h"
#include "fixed.h"
#include "model_format.h"

#define MULTIPLIER_BITS 15 // what REDUCE_MULTIPLIER leaves

// CMSIS-NN's own rescaling, so that a sparse layer equals its dense twin exactly.
static int16_t rescale(int32_t sum, int32_t multiplier, int32_t shift) {
    return hl_saturate16(arm_nn_requantize_s64(sum, multiplier, shift));
}

static void run_standardise(const hl_model_header *header, const hl_model_layer *layer,
                            int16_t *values) {
    const int16_t *means = hl_model_array(header, layer->bias);
    const int16_t *gains = hl_model_array(header, layer->weights);
    const int32_t multiplier = REDUCE_MULTIPLIER(layer->multiplier);
    const int32_t shift = layer->shift;
    const size_t length = layer->in_length;
    for (size_t i = 0; i < length; i++) {
        values[i] = rescale((values[i] - means[i]) * gains[i], multiplier, shift);
    }
}

static void run_dense(const hl_model_header *header, const hl_model_layer *layer, const int16_t *in,
                      int16_t *out) {
    const cmsis_nn_context no_scratch = {0};
    const cmsis_nn_fc_params limits = {.activation = {.min = INT16_MIN, .max = INT16_MAX}};
    const cmsis_nn_per_tensor_quant_params scale = {layer->multiplier, layer->shift};
    const cmsis_nn_dims in_dims = {.n = 1, .h = 1, .w = 1, .c = layer->in_length};
    const cmsis_nn_dims weight_dims = {
        .n = layer->in_length, .h = 1, .w = 1, .c = layer->out_length};
    const cmsis_nn_dims out_dims = {.n = 1, .h = 1, .w = 1, .c = layer->out_length};
    arm_fully_connected_s16(&no_scratch, &limits, &scale, &in_dims, in, &weight_dims,
                            hl_model_array(header, layer->weights), &out_dims,
                            hl_model_array(header, layer->bias), &out_dims, out);
}

static void run_dense_16(const hl_model_header *header, const hl_model_layer *layer,
                         const int16_t *in, int16_t *out) {
    const hl_dense16 dense = {
        .weights = hl_model_array(header, layer->weights),
        .bias = hl_model_array(header, layer->bias),
        .rows = layer->out_length,
        .columns = layer->in_length,
        .multiplier = REDUCE_MULTIPLIER(layer->multiplier),
        .shift = MULTIPLIER_BITS - layer->shift,
    };
    hl_dense16_run(&dense, in, out);
}

// CMSIS-NN has no sparse kernel.
static void run_row_sparse(const hl_model_header *header, const hl_model_layer *layer,
                           const int16_t *in, int16_t *out) {
    const int8_t *weights = hl_model_array(header, layer->weights);
    const uint8_t *columns = hl_model_array(header, layer->columns);
    const int32_t *bias = hl_model_array(header, layer->bias);
    const int32_t multiplier = REDUCE_MULTIPLIER(layer->multiplier);
    const int32_t shift = layer->shift;
    const size_t rows = layer->out_length;
    const size_t per_row = layer->per_row;
    for (size_t row = 0; row < rows; row++) {
        int32_t sum = bias[row];
        for (size_t i = 0; i < per_row; i++) {
            sum += *weights++ * in[*columns++];
        }
        out[row] = rescale(sum, multiplier, shift);
    }
}

static void run_tanh(int16_t *values, size_t length) {
    for (size_t i = 0; i < length; i++) {
        values[i] = hl_tanh(values[i]);
    }
}

const int16_t *hl_network_run(const hl_model *model, int16_t *arena) {
    const hl_model_header *header = hl_model_header_of(model);
    for (size_t i = 0; i < header->layer_count; i++) {
        const hl_model_layer *layer = &hl_model_layers(header)[i];
        const int16_t *in = &arena[layer->in_at];
        int16_t *out = &arena[layer->out_at];
        switch (layer->kind) {
        case HL_LAYER_STANDARDISE:
            run_standardise(header, layer, out);
            break;
        case HL_LAYER_DENSE:
            run_dense(header, layer, in, out);
            break;
        case HL_LAYER_DENSE_16:
            run_dense_16(header, layer, in, out);
            break;
        case HL_LAYER_ROW_SPARSE:
            run_row_sparse(header, layer, in, out);
            break;
        case HL_LAYER_TANH:
            run_tanh(out, layer->out_length);
            break;
        case HL_LAYER_RELU:
            arm_relu_q15(out, layer->out_length);
            break;
        }
    }
    return &arena[header->output_at];
}

const int16_t *hl_network_infer(const hl_model *model, int16_t *arena, const hl_observer *observer,
                                uint32_t time) {
    if (observer->see != NULL) {
        observer->see(observer->context, model->task, time, arena);
    }
    return hl_network_run(model, arena);
}
