#include "nn/conv_pool.h"

#include "arm_nnfunctions.h"

// A layer in CMSIS-NN's terms: an image one row high.
typedef struct {
    cmsis_nn_context buffer;
    cmsis_nn_dims in, window, out;
    cmsis_nn_conv_params convolution;
    cmsis_nn_pool_params pooling;
    cmsis_nn_per_channel_quant_params scales;
} cmsis_layer;

static cmsis_layer to_cmsis_layer(const hl_model_layer *layer, const hl_model_details *details,
                                  int8_t *bytes) {
    const cmsis_nn_tile stride = {.w = details->stride, .h = 1};
    const cmsis_nn_tile padding = {.w = details->padding, .h = 0};
    const cmsis_nn_activation limits = {.min = details->lowest, .max = details->highest};
    const int32_t in_channels = details->in_channels;
    const int32_t out_channels = details->out_channels;
    int32_t *scales = (int32_t *)details->scales; // CMSIS-NN only reads them
    return (cmsis_layer){
        .buffer = {.buf = &bytes[details->spare_at], .size = details->spare_size},
        .in = {.n = 1, .h = 1, .w = layer->in_length / in_channels, .c = in_channels},
        .window = {.n = out_channels, .h = 1, .w = details->width, .c = in_channels},
        .out = {.n = 1, .h = 1, .w = layer->out_length / out_channels, .c = out_channels},
        .convolution = {.input_offset = -details->in_zero,
                        .output_offset = details->out_zero,
                        .stride = stride,
                        .padding = padding,
                        .dilation = {.w = hl_layer_dilation(layer), .h = 1},
                        .activation = limits},
        .pooling = {.stride = stride, .padding = padding, .activation = limits},
        .scales = {.multiplier = scales, .shift = &scales[details->scale_count]},
    };
}

void hl_conv_pool_run(const hl_model_header *header, const hl_model_layer *layer, int16_t *arena) {
    int8_t *bytes = (int8_t *)arena;
    const cmsis_layer cmsis = to_cmsis_layer(layer, hl_model_array(header, layer->extra), bytes);
    switch (layer->kind) {
    case HL_LAYER_CONVOLUTION:
        arm_convolve_wrapper_s16(
            &cmsis.buffer, &cmsis.convolution, &cmsis.scales, &cmsis.in, &arena[layer->in_at],
            &cmsis.window, hl_model_array(header, layer->weights), &cmsis.out,
            hl_model_array(header, layer->bias), &cmsis.out, &arena[layer->out_at]);
        break;
    case HL_LAYER_MAX_POOL:
        arm_max_pool_s16(&cmsis.buffer, &cmsis.pooling, &cmsis.in, &arena[layer->in_at],
                         &cmsis.window, &cmsis.out, &arena[layer->out_at]);
        break;
    case HL_LAYER_CONVOLUTION_8:
    case HL_LAYER_DILATED_8:
        arm_convolve_s8(&cmsis.buffer, &cmsis.convolution, &cmsis.scales, &cmsis.in,
                        &bytes[layer->in_at], &cmsis.window, hl_model_array(header, layer->weights),
                        &cmsis.out, hl_model_array(header, layer->bias), &cmsis.out,
                        &bytes[layer->out_at]);
        break;
    case HL_LAYER_MAX_POOL_8:
        arm_max_pool_s8(&cmsis.buffer, &cmsis.pooling, &cmsis.in, &bytes[layer->in_at],
                        &cmsis.window, &cmsis.out, &bytes[layer->out_at]);
        break;
    case HL_LAYER_AVERAGE_POOL_8:
        arm_avgpool_s8(&cmsis.buffer, &cmsis.pooling, &cmsis.in, &bytes[layer->in_at],
                       &cmsis.window, &cmsis.out, &bytes[layer->out_at]);
        break;
    }
}
