#include "nn/layer_checks.h"

#include <limits.h>

#include "nn/block_sparse.h"
#include "nn/int8_layers.h"

// These keep every sum within 32 bits, and every scaled sum within 31.
#define COLUMNS_MAX 511
#define COLUMNS_8_MAX 16384
#define SPARSE_WEIGHTS_MAX 256
#define UNIT_LENGTH_MAX 8192
#define BIAS_LIMIT (1 << 30)
#define SHIFT_MIN (-31)
#define SHIFT_MAX (-3)
#define SHIFT_8_MAX 6
#define SOFTMAX_SHIFT_MAX 30
#define SOFTMAX_LENGTH_MAX 500

// CMSIS-NN's convolutions keep two windows of 16-bit values, rounded up to whole steps.
#define BUFFER_BYTES_PER_COLUMN 4
#define BUFFER_COLUMNS_SPARE 3

// A range of the arena, in bytes.
typedef struct {
    uint32_t at, size;
} arena_span;

// The layer being checked.
typedef struct {
    const hl_model_header *header;
    const hl_model_layer *layer;
    const hl_model_details *details; // null unless the kind has them
    arena_span in, out;
} layer_view;

bool hl_blob_has_array(const hl_model_header *header, uint32_t offset, uint32_t count,
                       uint32_t item_size) {
    return offset % item_size == 0 && offset <= header->size &&
           count <= (header->size - offset) / item_size;
}

static bool span_is_in_arena(const layer_view *view, arena_span part) {
    return part.size > 0 && part.at + part.size <= view->header->arena_length * sizeof(int16_t);
}

static bool are_disjoint(arena_span a, arena_span b) {
    return a.at + a.size <= b.at || b.at + b.size <= a.at;
}

static bool is_in_place(const layer_view *view) {
    return view->in.at == view->out.at && view->in.size == view->out.size;
}

static bool has_weights(const layer_view *view, uint32_t count, uint32_t item_size) {
    return hl_blob_has_array(view->header, view->layer->weights, count, item_size);
}

static bool has_bias(const layer_view *view, uint32_t rows, uint32_t item_size) {
    if (!hl_blob_has_array(view->header, view->layer->bias, rows, item_size)) {
        return false;
    }
    const void *array = hl_model_array(view->header, view->layer->bias);
    for (uint32_t row = 0; row < rows; row++) {
        const int64_t bias = item_size == sizeof(int64_t) ? ((const int64_t *)array)[row]
                                                          : ((const int32_t *)array)[row];
        if (bias <= -BIAS_LIMIT || bias >= BIAS_LIMIT) {
            return false;
        }
    }
    return true;
}

static bool has_columns(const layer_view *view, uint32_t count, uint32_t limit) {
    if (!hl_blob_has_array(view->header, view->layer->extra, count, sizeof(uint8_t))) {
        return false;
    }
    const uint8_t *columns = hl_model_array(view->header, view->layer->extra);
    for (uint32_t i = 0; i < count; i++) {
        if (columns[i] >= limit) {
            return false;
        }
    }
    return true;
}

static bool is_scale(int32_t multiplier, int32_t shift, int32_t shift_max) {
    return multiplier >= 0 && shift >= SHIFT_MIN && shift <= shift_max;
}

static bool has_scale(const layer_view *view, int32_t shift_max) {
    return is_scale(view->layer->multiplier, view->layer->shift, shift_max);
}

static bool has_scales(const layer_view *view, uint32_t count, int32_t shift_max) {
    const hl_model_details *details = view->details;
    bool valid = details->scale_count == count;
    for (uint32_t i = 0; valid && i < count; i++) {
        valid = is_scale(details->scales[i], details->scales[count + i], shift_max);
    }
    return valid;
}

static bool has_buffer(const layer_view *view, uint32_t size) {
    const arena_span spare = {view->details->spare_at, view->details->spare_size};
    return spare.size >= size && spare.at % sizeof(int32_t) == 0 && span_is_in_arena(view, spare) &&
           are_disjoint(spare, view->in) && are_disjoint(spare, view->out);
}

static bool dense_is_valid(const layer_view *view, uint32_t weight_size) {
    const hl_model_layer *layer = view->layer;
    return layer->in_length <= COLUMNS_MAX && has_scale(view, SHIFT_MAX) &&
           has_weights(view, (uint32_t)layer->out_length * layer->in_length, weight_size) &&
           has_bias(view, layer->out_length, sizeof(int64_t));
}

static bool row_sparse_is_valid(const layer_view *view) {
    const hl_model_layer *layer = view->layer;
    const uint32_t weights = (uint32_t)layer->out_length * layer->per_row;
    return layer->per_row <= SPARSE_WEIGHTS_MAX && has_scale(view, SHIFT_MAX) &&
           has_weights(view, weights, sizeof(int8_t)) &&
           has_columns(view, weights, layer->in_length) &&
           has_bias(view, layer->out_length, sizeof(int32_t));
}

static bool block_sparse_is_valid(const layer_view *view) {
    const hl_model_layer *layer = view->layer;
    const uint32_t block_rows = (uint32_t)layer->out_length * layer->per_row;
    return layer->per_row <= HL_BLOCKS_PER_ROW_MAX && layer->out_length % HL_BLOCK_SIDE == 0 &&
           has_scale(view, SHIFT_MAX) && has_weights(view, block_rows, hl_block_row_size(layer)) &&
           has_columns(view, block_rows / HL_BLOCK_SIDE, layer->in_length / HL_BLOCK_SIDE) &&
           has_bias(view, layer->out_length, sizeof(int32_t));
}

// Each window must overlap the input. A 16-bit layer has no padding, so its windows must lie
// inside.
static bool window_is_valid(const layer_view *view) {
    const hl_model_details *details = view->details;
    const hl_model_layer *layer = view->layer;
    const uint32_t dilation = hl_layer_dilation(layer);
    const uint32_t reach = (details->width - 1U) * dilation; // from the first weight to the last
    if (details->width == 0 || dilation == 0 || reach > INT16_MAX) {
        return false;
    }
    if (details->in_channels == 0 || details->out_channels == 0 || details->stride == 0 ||
        layer->in_length % details->in_channels != 0 ||
        layer->out_length % details->out_channels != 0 || details->padding > reach) {
        return false;
    }
    const uint32_t positions = layer->in_length / details->in_channels;
    const uint32_t last = (layer->out_length / details->out_channels - 1U) * details->stride;
    if (layer->kind < HL_LAYER_NARROW) {
        return details->padding == 0 && last + details->width <= positions;
    }
    return last < positions + details->padding;
}

static bool convolution_is_valid(const layer_view *view) {
    const uint32_t rows = view->details->out_channels;
    const uint32_t columns = (uint32_t)view->details->width * view->details->in_channels;
    const bool is_8 = view->layer->kind >= HL_LAYER_NARROW;
    if (!window_is_valid(view) || columns > (is_8 ? COLUMNS_8_MAX : COLUMNS_MAX) ||
        !has_bias(view, rows, is_8 ? sizeof(int32_t) : sizeof(int64_t))) {
        return false;
    }
    if (!is_8 && view->layer->weight_bits > CHAR_BIT) {
        return has_scale(view, SHIFT_MAX) && has_weights(view, rows * columns, sizeof(int16_t));
    }
    return has_scales(view, rows, is_8 ? SHIFT_8_MAX : SHIFT_MAX) &&
           has_weights(view, rows * columns, sizeof(int8_t)) &&
           has_buffer(view, (columns + BUFFER_COLUMNS_SPARE) * BUFFER_BYTES_PER_COLUMN);
}

static bool pooling_is_valid(const layer_view *view) {
    const uint32_t channels = view->details->in_channels;
    return window_is_valid(view) && view->details->out_channels == channels &&
           (view->layer->kind != HL_LAYER_AVERAGE_POOL_8 ||
            has_buffer(view, channels * (uint32_t)sizeof(int32_t)));
}

static bool dense_8_is_valid(const layer_view *view) {
    const hl_model_layer *layer = view->layer;
    const uint32_t rows = layer->out_length;
    return layer->in_length <= COLUMNS_8_MAX &&
           (has_scales(view, 1, SHIFT_8_MAX) || has_scales(view, rows, SHIFT_8_MAX)) &&
           has_weights(view, rows * layer->in_length, sizeof(int8_t)) &&
           has_bias(view, rows, sizeof(int32_t));
}

static bool pairwise_is_valid(const layer_view *view) {
    const arena_span other = {view->details->spare_at, view->details->spare_size};
    const bool has_other = view->layer->weights != 0
                               ? other.size > 0 && has_weights(view, other.size, sizeof(int8_t))
                               : span_is_in_arena(view, other);
    if (view->layer->kind == HL_LAYER_MULTIPLY_8) {
        return has_other && has_scale(view, SHIFT_8_MAX);
    }
    return has_other && has_scale(view, 0) && has_scales(view, HL_ADD_SCALES, 0);
}

static bool is_byte(int32_t value) {
    return value >= INT8_MIN && value <= INT8_MAX;
}

static bool find_details(layer_view *view) {
    const uint32_t offset = view->layer->extra;
    const uint32_t words = sizeof(hl_model_details) / sizeof(int32_t);
    if (!hl_blob_has_array(view->header, offset, words, sizeof(int32_t))) {
        return false;
    }
    const hl_model_details *details = view->details = hl_model_array(view->header, offset);
    const bool limits_fit = view->layer->kind < HL_LAYER_NARROW ||
                            (is_byte(details->lowest) && is_byte(details->highest));
    return details->scale_count <= UINT16_MAX &&
           hl_blob_has_array(view->header, offset, words + 2 * details->scale_count,
                             sizeof(int32_t)) &&
           is_byte(details->in_zero) && is_byte(details->other_zero) &&
           is_byte(details->out_zero) && limits_fit && details->lowest <= details->highest;
}

static bool layer_8_is_valid(const layer_view *view) {
    const hl_model_layer *layer = view->layer;
    const bool disjoint = are_disjoint(view->in, view->out);
    const bool one_to_one =
        layer->in_length == layer->out_length && (disjoint || is_in_place(view));
    switch (layer->kind) {
    case HL_LAYER_NARROW:
        return one_to_one && has_scale(view, SHIFT_8_MAX);
    case HL_LAYER_WIDEN:
        return one_to_one && layer->multiplier > 0 && layer->multiplier <= INT16_MAX;
    case HL_LAYER_DENSE_8:
        return disjoint && dense_8_is_valid(view);
    case HL_LAYER_CONVOLUTION_8:
    case HL_LAYER_DILATED_8:
        return disjoint && convolution_is_valid(view);
    case HL_LAYER_MEAN_8:
        return disjoint && has_scale(view, SHIFT_8_MAX);
    case HL_LAYER_TABLE_8:
        return one_to_one && has_weights(view, HL_TABLE_SIZE, sizeof(int8_t));
    case HL_LAYER_ADD_8:
    case HL_LAYER_MULTIPLY_8:
        return one_to_one && pairwise_is_valid(view);
    case HL_LAYER_SOFTMAX_8:
        return one_to_one && layer->in_length <= SOFTMAX_LENGTH_MAX && layer->shift >= 0 &&
               has_scale(view, SOFTMAX_SHIFT_MAX);
    case HL_LAYER_UNIT_LENGTH_8:
        return one_to_one && layer->in_length <= UNIT_LENGTH_MAX;
    default:
        return disjoint && pooling_is_valid(view);
    }
}

static bool layer_16_is_valid(layer_view *view) {
    const hl_model_layer *layer = view->layer;
    const bool disjoint = are_disjoint(view->in, view->out);
    switch (layer->kind) {
    case HL_LAYER_STANDARDISE:
        return is_in_place(view) && has_scale(view, SHIFT_MAX) &&
               has_weights(view, layer->in_length, sizeof(int16_t)) &&
               hl_blob_has_array(view->header, layer->bias, layer->in_length, sizeof(int16_t));
    case HL_LAYER_DENSE:
        return disjoint && dense_is_valid(view, sizeof(int8_t));
    case HL_LAYER_DENSE_16:
        return disjoint && dense_is_valid(view, sizeof(int16_t));
    case HL_LAYER_ROW_SPARSE:
        return disjoint && row_sparse_is_valid(view);
    case HL_LAYER_BLOCK_SPARSE:
        return disjoint && block_sparse_is_valid(view);
    case HL_LAYER_CONVOLUTION:
        return disjoint && find_details(view) && convolution_is_valid(view);
    case HL_LAYER_MAX_POOL:
        return disjoint && find_details(view) && pooling_is_valid(view);
    default:
        return is_in_place(view);
    }
}

static arena_span span_of(uint32_t at, uint32_t length, bool is_wide) {
    const uint32_t size = is_wide ? sizeof(int16_t) : sizeof(int8_t);
    return (arena_span){at * size, length * size};
}

hl_status hl_layer_check(const hl_model_header *header, const hl_model_layer *layer) {
    const uint8_t kind = layer->kind;
    const bool is_16 = kind >= HL_LAYER_STANDARDISE && kind <= HL_LAYER_CENTRE;
    if (!is_16 && (kind < HL_LAYER_NARROW || kind >= HL_LAYER_END)) {
        return HL_ERROR_MODEL_NEWER;
    }
    if (!hl_layer_is_built(kind)) {
        return HL_ERROR_MODEL_TOO_BIG;
    }
    layer_view view = {
        .header = header,
        .layer = layer,
        .in = span_of(layer->in_at, layer->in_length, is_16 || kind == HL_LAYER_NARROW),
        .out = span_of(layer->out_at, layer->out_length, is_16 || kind == HL_LAYER_WIDEN),
    };
    if (!span_is_in_arena(&view, view.in) || !span_is_in_arena(&view, view.out)) {
        return HL_ERROR_MODEL_CORRUPT;
    }
    const bool valid = HL_8_BIT_LAYERS_ARE_BUILT && !is_16
                           ? find_details(&view) && layer_8_is_valid(&view)
                           : layer_16_is_valid(&view);
    return valid ? HL_OK : HL_ERROR_MODEL_CORRUPT;
}
