#include "nn/int8_layers.h"

#include "arm_nnfunctions.h"
#include "arm_nnsupportfunctions.h"
#include "nn/conv_pool.h"
#include "util/fixed_point.h"

#define Q31_BITS 31
#define ADD_HEADROOM (1 << 20) // LiteRT shifts both operands of an addition left by 20 bits

// Softmax keeps differences from the maximum in Q5.26, and ignores those that would not fit.
#define SOFTMAX_RADIUS (31 << 26)

// The unit vector is Q7. Its inverse square root is iterated in Q28, on a sum scaled to 1/4..1.
#define UNIT_BITS 7
#define ROOT_BITS 28
#define ROOT_STEPS 5
#define ROOT_SHIFT_START 11
#define HALF_ROOT_TWO 1518500250 // Q31

typedef struct {
    const hl_model_header *header;
    const hl_model_layer *layer;
    const hl_model_details *details;
    int8_t *bytes; // the arena
    const int8_t *in;
    int8_t *out;
} int8_operation;

static int8_t to_output(const hl_model_details *details, int32_t value) {
    return (int8_t)hl_clamp(value + details->out_zero, details->lowest, details->highest);
}

static int32_t requantise(const int8_operation *op, int32_t value) {
    return arm_nn_requantize(value, op->layer->multiplier, op->layer->shift);
}

static void run_narrow(const int8_operation *op, const int16_t *in) {
    const int32_t shift = Q31_BITS - op->layer->shift;
    for (size_t i = 0; i < op->layer->in_length; i++) {
        const int64_t product = (int64_t)hl_abs(in[i]) * op->layer->multiplier;
        const int32_t magnitude = (int32_t)hl_round_shift(product, shift);
        op->out[i] = to_output(op->details, in[i] < 0 ? -magnitude : magnitude);
    }
}

static void run_widen(const int8_operation *op, int16_t *out) {
    for (size_t i = 0; i < op->layer->in_length; i++) {
        out[i] = hl_saturate16((op->in[i] - op->details->in_zero) * op->layer->multiplier);
    }
}

// CMSIS-NN takes one scale per call, so a layer with per-row scales needs one call per row.
static void run_dense_8(const int8_operation *op) {
    const hl_model_details *details = op->details;
    const int8_t *weights = hl_model_array(op->header, op->layer->weights);
    const int32_t *bias = hl_model_array(op->header, op->layer->bias);
    const size_t calls = details->scale_count;
    const size_t rows = op->layer->out_length / calls;
    const size_t columns = op->layer->in_length;
    for (size_t i = 0; i < calls; i++) {
        const size_t row = i * rows;
        arm_nn_vec_mat_mult_t_s8(op->in, &weights[row * columns], NULL, &bias[row], &op->out[row],
                                 -details->in_zero, details->out_zero, details->scales[i],
                                 details->scales[calls + i], (int32_t)columns, (int32_t)rows,
                                 details->lowest, details->highest, 1);
    }
}

static void run_mean(const int8_operation *op) {
    const size_t channels = op->layer->out_length;
    for (size_t channel = 0; channel < channels; channel++) {
        int32_t sum = 0;
        for (size_t i = channel; i < op->layer->in_length; i += channels) {
            sum += op->in[i] - op->details->in_zero;
        }
        op->out[channel] = to_output(op->details, requantise(op, sum));
    }
}

static void run_table(const int8_operation *op) {
    const int8_t *table = hl_model_array(op->header, op->layer->weights);
    for (size_t i = 0; i < op->layer->in_length; i++) {
        op->out[i] = table[op->in[i] - INT8_MIN];
    }
}

static int32_t on_common_scale(const hl_model_details *details, size_t operand, int32_t value) {
    const int32_t shift = details->scales[HL_ADD_SCALES + operand];
    return arm_nn_requantize(value * ADD_HEADROOM, details->scales[operand], shift);
}

// The other operand is broadcast by repeating: it is a scalar, per channel, or per element.
static void run_pairwise(const int8_operation *op) {
    const hl_model_details *details = op->details;
    const int8_t *others = op->layer->weights != 0 ? hl_model_array(op->header, op->layer->weights)
                                                   : &op->bytes[details->spare_at];
    for (size_t i = 0; i < op->layer->in_length; i++) {
        const int32_t value = op->in[i] - details->in_zero;
        const int32_t other = others[i % details->spare_size] - details->other_zero;
        const int32_t result =
            op->layer->kind == HL_LAYER_MULTIPLY_8
                ? value * other
                : on_common_scale(details, 0, value) + on_common_scale(details, 1, other);
        op->out[i] = to_output(details, requantise(op, result));
    }
}

static void run_softmax(const int8_operation *op) {
    const hl_model_layer *layer = op->layer;
    const int32_t least_difference = -(SOFTMAX_RADIUS >> layer->shift);
    arm_softmax_s8(op->in, 1, layer->in_length, layer->multiplier, layer->shift, least_difference,
                   op->out);
}

static int32_t multiply_q31(int32_t a, int32_t b) {
    return arm_nn_doubling_high_mult_no_sat(a, b);
}

// 1/sqrt(sum) by Newton's method, as LiteRT does it. A more exact root would sometimes round
// differently.
static hl_scale inverse_root(int32_t sum) {
    if (sum <= 1) {
        return (hl_scale){.mantissa = INT32_MAX, .shift = 0};
    }
    int32_t shift = ROOT_SHIFT_START;
    for (; sum < 1 << (ROOT_BITS - 1); shift--) {
        sum *= 4;
    }
    const int32_t rescale = 1 << (Q31_BITS - ROOT_BITS); // restores Q28 after a Q31 multiply
    const int32_t half_sum = arm_nn_divide_by_power_of_two(sum >> 1, 1);
    int32_t root = 1 << ROOT_BITS;
    for (size_t step = 0; step < ROOT_STEPS; step++) {
        const int32_t cube = hl_clamp(multiply_q31(multiply_q31(root, root), root), 0,
                                      INT32_MAX / rescale / rescale);
        const int32_t cube_term = multiply_q31(half_sum, cube * rescale * rescale);
        root = (multiply_q31(3 << (ROOT_BITS - 1), root) - cube_term) * rescale;
    }
    root = multiply_q31(root, HALF_ROOT_TWO);
    return shift < 0 ? (hl_scale){root << -shift, 0} : (hl_scale){root, shift};
}

static void run_unit_length(const int8_operation *op) {
    const int32_t zero = op->details->in_zero;
    int32_t sum = 0;
    for (size_t i = 0; i < op->layer->in_length; i++) {
        sum += (op->in[i] - zero) * (op->in[i] - zero);
    }
    const hl_scale inverse = inverse_root(sum);
    for (size_t i = 0; i < op->layer->in_length; i++) {
        const int32_t value =
            arm_nn_requantize(op->in[i] - zero, inverse.mantissa, UNIT_BITS - inverse.shift);
        op->out[i] = to_output(op->details, value);
    }
}

void hl_int8_layer_run(const hl_model_header *header, const hl_model_layer *layer, int16_t *arena) {
    int8_t *bytes = (int8_t *)arena;
    const int8_operation op = {.header = header,
                               .layer = layer,
                               .details = hl_model_array(header, layer->extra),
                               .bytes = bytes,
                               .in = &bytes[layer->in_at],
                               .out = &bytes[layer->out_at]};
    switch (layer->kind) {
    case HL_LAYER_NARROW:
        run_narrow(&op, &arena[layer->in_at]);
        break;
    case HL_LAYER_WIDEN:
        run_widen(&op, &arena[layer->out_at]);
        break;
    case HL_LAYER_DENSE_8:
        run_dense_8(&op);
        break;
    case HL_LAYER_MEAN_8:
        run_mean(&op);
        break;
    case HL_LAYER_TABLE_8:
        run_table(&op);
        break;
    case HL_LAYER_ADD_8:
    case HL_LAYER_MULTIPLY_8:
        run_pairwise(&op);
        break;
    case HL_LAYER_SOFTMAX_8:
        run_softmax(&op);
        break;
    case HL_LAYER_UNIT_LENGTH_8:
        run_unit_length(&op);
        break;
    default:
        hl_conv_pool_run(header, layer, arena);
    }
}
