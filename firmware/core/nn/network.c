#include "nn/network.h"

#include <limits.h>

#include "arm_nnfunctions.h"
#include "arm_nnsupportfunctions.h"
#include "nn/block_sparse.h"
#include "nn/conv_pool.h"
#include "nn/dense16.h"
#include "nn/int8_layers.h"
#include "nn/model_format.h"
#include "nn/rescale.h"
#include "util/fixed_point.h"

static void run_standardise(const hl_model_header *header, const hl_model_layer *layer,
                            int16_t *values) {
    const int16_t *means = hl_model_array(header, layer->bias);
    const int16_t *gains = hl_model_array(header, layer->weights);
    const hl_rescaling rescaling = hl_rescaling_of(layer);
    const size_t length = layer->in_length;
    HL_UNROLL(4)
    for (size_t i = 0; i < length; i++) {
        values[i] = hl_rescale((values[i] - means[i]) * gains[i], rescaling);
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

static inline hl_dense16 dense_16_of(const hl_model_header *header, const hl_model_layer *layer,
                                     size_t rows, size_t columns) {
    return (hl_dense16){
        .weights = hl_model_array(header, layer->weights),
        .bias = hl_model_array(header, layer->bias),
        .rows = rows,
        .columns = columns,
        .multiplier = REDUCE_MULTIPLIER(layer->multiplier),
        .shift = HL_MULTIPLIER_BITS - layer->shift,
    };
}

// Values are stored channels last, so each window is contiguous and runs as a dense layer.
static void run_convolution(const hl_model_header *header, const hl_model_layer *layer,
                            int16_t *arena) {
    const hl_model_details *details = hl_model_array(header, layer->extra);
    if (layer->weight_bits <= CHAR_BIT) {
        hl_conv_pool_run(header, layer, arena);
        return;
    }
    const size_t channels = details->in_channels;
    const hl_dense16 dense =
        dense_16_of(header, layer, details->out_channels, details->width * channels);
    for (size_t position = 0; position < layer->out_length / dense.rows; position++) {
        hl_dense16_run(&dense, &arena[layer->in_at + position * details->stride * channels],
                       &arena[layer->out_at + position * dense.rows]);
    }
}

// CMSIS-NN has no sparse kernel.
static void run_row_sparse(const hl_model_header *header, const hl_model_layer *layer,
                           const int16_t *in, int16_t *out) {
    const int8_t *weights = hl_model_array(header, layer->weights);
    const uint8_t *columns = hl_model_array(header, layer->extra);
    const int32_t *bias = hl_model_array(header, layer->bias);
    const hl_rescaling rescaling = hl_rescaling_of(layer);
    const size_t rows = layer->out_length;
    const size_t per_row = layer->per_row;
    for (size_t row = 0; row < rows; row++) {
        int32_t sum = bias[row];
        for (size_t i = 0; i < per_row; i++) {
            sum += *weights++ * in[*columns++];
        }
        out[row] = hl_rescale(sum, rescaling);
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

// Constant false for a kind that is not built, so that the compiler drops its kernel.
static inline bool is_kind(const hl_model_layer *layer, uint8_t kind) {
    return hl_layer_is_built(kind) && layer->kind == kind;
}

HL_NOINLINE static void run_layer(const hl_model_header *header, const hl_model_layer *layer,
                                  int16_t *arena) {
    const int16_t *in = &arena[layer->in_at];
    int16_t *out = &arena[layer->out_at];
    if (is_kind(layer, HL_LAYER_STANDARDISE)) {
        run_standardise(header, layer, out);
    } else if (is_kind(layer, HL_LAYER_DENSE)) {
        run_dense(header, layer, in, out);
    } else if (is_kind(layer, HL_LAYER_ROW_SPARSE)) {
        run_row_sparse(header, layer, in, out);
    } else if (is_kind(layer, HL_LAYER_CONVOLUTION)) {
        run_convolution(header, layer, arena);
    } else if (is_kind(layer, HL_LAYER_MAX_POOL)) {
        hl_conv_pool_run(header, layer, arena);
    } else if (is_kind(layer, HL_LAYER_TANH)) {
        run_tanh(out, layer->out_length);
    } else if (is_kind(layer, HL_LAYER_RELU)) {
        arm_relu_q15(out, layer->out_length);
    } else if (is_kind(layer, HL_LAYER_CENTRE)) {
        run_centre(out, layer->out_length);
    }
}

static bool is_relu_of(const hl_model_layer *next, const hl_model_layer *layer) {
    return next->kind == HL_LAYER_RELU && next->out_at == layer->out_at &&
           next->out_length == layer->out_length;
}

const int16_t *hl_network_run(const hl_model *model) {
    const hl_model_header *header = hl_model_header_of(model);
    int16_t *const arena = model->arena;
    const hl_model_layer *const end = hl_model_layers(header) + header->layer_count;
    for (const hl_model_layer *layer = hl_model_layers(header); layer != end; layer++) {
        // The dense16 and block-sparse kernels apply a following ReLU at no cost, and it is
        // skipped.
        const bool fuse_relu = layer + 1 != end && is_relu_of(layer + 1, layer);
        if (is_kind(layer, HL_LAYER_DENSE_16)) {
            hl_dense16 dense = dense_16_of(header, layer, layer->out_length, layer->in_length);
            dense.fuse_relu = fuse_relu;
            hl_dense16_run(&dense, &arena[layer->in_at], &arena[layer->out_at]);
            layer += fuse_relu;
        } else if (is_kind(layer, HL_LAYER_BLOCK_SPARSE)) {
            hl_block_sparse_run(header, layer, fuse_relu, &arena[layer->in_at],
                                &arena[layer->out_at]);
            layer += fuse_relu;
        } else if (layer->kind < HL_LAYER_NARROW) {
            run_layer(header, layer, arena);
        } else if (HL_8_BIT_LAYERS_ARE_BUILT) {
            hl_int8_layer_run(header, layer, arena);
        }
    }
    return &arena[header->output_at];
}

const int16_t *hl_network_infer(const hl_model *model, const hl_observer *observer, uint32_t time) {
    if (observer->on_inputs != NULL) {
        observer->on_inputs(observer->context, model->task, time, model->arena);
    }
    return hl_network_run(model);
}
