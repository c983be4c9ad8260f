#include "network.h"

#include <limits.h>

#include "arm_nnfunctions.h"
#include "arm_nnsupportfunctions.h"
#include "block_sparse.h"
#include "dense16.h"
#include "fixed.h"
#include "int8_layers.h"
#include "model_format.h"
#include "rescale.h"
#include "windows.h"

static void run_standardise(const hl_model_header *header, const hl_model_layer *layer,
                            int16_t *values) {
    const int16_t *means = hl_model_array(header, layer->bias);
    const int16_t *gains = hl_model_array(header, layer->weights);
    const int32_t multiplier = REDUCE_MULTIPLIER(layer->multiplier);
    const int32_t shift = layer->shift;
    const size_t length = layer->in_length;
    for (size_t i = 0; i < length; i++) {
        values[i] = hl_rescale((values[i] - means[i]) * gains[i], multiplier, shift);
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

// A dense layer is the case of one position. Values are stored channels last, so each window of a
// convolution lies in one piece.
static void run_dense_16(const hl_model_header *header, const hl_model_layer *layer, size_t rows,
                         size_t columns, size_t step, const int16_t *in, int16_t *out) {
    const hl_dense16 dense = {
        .weights = hl_model_array(header, layer->weights),
        .bias = hl_model_array(header, layer->bias),
        .rows = rows,
        .columns = columns,
        .multiplier = REDUCE_MULTIPLIER(layer->multiplier),
        .shift = HL_MULTIPLIER_BITS - layer->shift,
    };
    for (size_t position = 0; position < layer->out_length / rows; position++) {
        hl_dense16_run(&dense, &in[position * step], &out[position * rows]);
    }
}

static void run_convolution(const hl_model_header *header, const hl_model_layer *layer,
                            int16_t *arena) {
    const hl_model_details *details = hl_model_array(header, layer->extra);
    if (layer->weight_bits <= CHAR_BIT) {
        hl_window_layer_run(header, layer, arena);
        return;
    }
    const size_t channels = details->in_channels;
    run_dense_16(header, layer, details->out_channels, details->width * channels,
                 details->stride * channels, &arena[layer->in_at], &arena[layer->out_at]);
}

// CMSIS-NN has no sparse kernel.
static void run_row_sparse(const hl_model_header *header, const hl_model_layer *layer,
                           const int16_t *in, int16_t *out) {
    const int8_t *weights = hl_model_array(header, layer->weights);
    const uint8_t *columns = hl_model_array(header, layer->extra);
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
        out[row] = hl_rescale(sum, multiplier, shift);
    }
}

static void run_tanh(int16_t *values, size_t length) {
    for (size_t i = 0; i < length; i++) {
        values[i] = hl_tanh(values[i]);
    }
}

static void run_centre(int16_t *values, size_t length) {
    int32_t sum = 0;
    for (size_t i = 0; i < length; i++) {
        sum += values[i];
    }
    const int32_t mean = sum / (int32_t)length;
    for (size_t i = 0; i < length; i++) {
        values[i] = hl_saturate16(values[i] - mean);
    }
}

static void run_layer(const hl_model_header *header, const hl_model_layer *layer, int16_t *arena) {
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
        run_dense_16(header, layer, layer->out_length, layer->in_length, 0, in, out);
        break;
    case HL_LAYER_ROW_SPARSE:
        run_row_sparse(header, layer, in, out);
        break;
    case HL_LAYER_BLOCK_SPARSE:
        hl_block_sparse_run(header, layer, in, out);
        break;
    case HL_LAYER_CONVOLUTION:
        if (hl_layer_is_built(HL_LAYER_CONVOLUTION)) {
            run_convolution(header, layer, arena);
        }
        break;
    case HL_LAYER_MAX_POOL:
        if (hl_layer_is_built(HL_LAYER_MAX_POOL)) {
            hl_window_layer_run(header, layer, arena);
        }
        break;
    case HL_LAYER_TANH:
        run_tanh(out, layer->out_length);
        break;
    case HL_LAYER_RELU:
        arm_relu_q15(out, layer->out_length);
        break;
    case HL_LAYER_CENTRE:
        run_centre(out, layer->out_length);
        break;
    }
}

const int16_t *hl_network_run(const hl_model *model) {
    const hl_model_header *header = hl_model_header_of(model);
    for (size_t i = 0; i < header->layer_count; i++) {
        const hl_model_layer *layer = &hl_model_layers(header)[i];
        if (layer->kind < HL_LAYER_NARROW) {
            run_layer(header, layer, model->arena);
        } else if (HL_8_BIT_LAYERS_ARE_BUILT) {
            hl_int8_layer_run(header, layer, model->arena);
        }
    }
    return &model->arena[header->output_at];
}

const int16_t *hl_network_infer(const hl_model *model, const hl_observer *observer, uint32_t time) {
    if (observer->see != NULL) {
        observer->see(observer->context, model->task, time, model->arena);
    }
    return hl_network_run(model);
}
