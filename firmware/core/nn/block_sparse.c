#include "nn/block_sparse.h"

#include <string.h>

#include "nn/rescale.h"
#include "util/simd16.h"

#define BLOCK_PAIRS (HL_BLOCK_SIDE / 2)

// The eight inputs under one block.
typedef struct __attribute__((may_alias)) {
    hl_simd16 pairs[BLOCK_PAIRS];
} input_block;

// Eight rows that share their blocks. Their inputs are gathered, so that each row is a plain dot
// product. The assembly loads the fields in this order.
typedef struct {
    const void *weights;
    size_t blocks;
    hl_rescaling rescaling;
    const input_block *inputs;
    uint32_t fuse_relu;
    int16_t *out;
    const int32_t *bias;
} block_band;

static void finish_row(const block_band *rows, size_t row, int32_t sum) {
    const int16_t value = hl_rescale(rows->bias[row] + sum, rows->rescaling);
    rows->out[row] = rows->fuse_relu && value < 0 ? 0 : value;
}

static void run_packed_band(const block_band *rows) {
    // The codes are copied 14 bits up, so that each shift and mask gives two of them as SIMD lanes.
    // The mask also has the value 3 in each lane, which gives the offset in 2c - 3.
    const uint32_t second_code_shift = HL_LANE_BITS - HL_PACKED_WEIGHT_BITS;
    const uint32_t two_codes = 0x00030003;
    int32_t code_offset = 0;
    for (size_t i = 0; i < rows->blocks * BLOCK_PAIRS; i++) {
        const hl_simd16 inputs = rows->inputs[i / BLOCK_PAIRS].pairs[i % BLOCK_PAIRS];
        code_offset = hl_simd16_mac(inputs, (hl_simd16)two_codes, code_offset);
    }
    const uint16_t *weights = rows->weights;
    for (size_t row = 0; row < HL_BLOCK_SIDE; row++) {
        int32_t sum = 0;
        for (const input_block *in = rows->inputs; in != rows->inputs + rows->blocks;
             in++, weights++) {
            const uint32_t codes = *weights | (uint32_t)*weights << second_code_shift;
            for (size_t i = 0; i < BLOCK_PAIRS; i++) {
                const hl_simd16 pair =
                    (hl_simd16)(codes >> 2 * HL_PACKED_WEIGHT_BITS * i & two_codes);
                sum = hl_simd16_mac(in->pairs[i], pair, sum);
            }
        }
        finish_row(rows, row, 2 * sum - code_offset);
    }
}

#ifdef __ARM_FEATURE_DSP

#define FOUR_WEIGHTS(bytes, low, high)                                                             \
    "    sxtb16 r3, " bytes "\n"                                                                   \
    "    smlad  r2, r3, " low ", r2\n"                                                             \
    "    sxtb16 r3, " bytes ", ror #8\n"                                                           \
    "    smlad  r2, r3, " high ", r2\n"

#define ONE_BLOCK(first, second)                                                                   \
    "    ldm    r0!, {r8-r11}\n" FOUR_WEIGHTS(first, "r8", "r9") FOUR_WEIGHTS(second, "r10", "r11")

#define FINISH_SPARSE_ROW(saturate)                                                                \
    "    smmla  r2, r2, r4, r5\n"                                                                  \
    "    asrs   r2, r6\n" saturate "    strh   r2, [r12], #2\n"                                    \
    "    cmp    r12, r8\n"                                                                         \
    "    beq    5f\n"                                                                              \
    "    mov    r0, r7\n"                                                                          \
    "    ldr    r2, [lr], #4\n"                                                                    \
    "    bx     r9\n"

// r0 and r1 point to the next inputs and weights, r2 is the sum, r12 is `out` and lr `bias`. The
// steps, of two blocks each, are unrolled, and a computed jump skips those that a row does not
// need.
HL_KERNEL static void run_byte_band(HL_ARGUMENT const block_band *rows) {
    __asm("    push   {r4-r11, lr}\n"
          "    ldm    r0, {r1, r2, r4-r8, r12, lr}\n"
          "    adr.w  r10, 3f\n" // the row's epilogue, without or with ReLU
          "    cmp    r8, #0\n"
          "    it     ne\n"
          "    adrne.w r10, 4f\n"
          "    add    r10, #1\n"      // the Thumb bit
          "    add    r8, r12, #16\n" // the end of the outputs
          "    lsrs   r2, #1\n"
          "    mov    r3, #76\n" // the bytes of one step
          "    adr.w  r11, 2f\n"
          "    mls    r11, r2, r3, r11\n"
          "    add    r11, #1\n"
          "    adr.w  r9, 1f\n"
          "    ite    cs\n"
          "    addcs  r9, #1\n"
          "    movcc  r9, r11\n"
          "    push   {r4-r11}\n"
          "    mov    r0, r7\n"
          "    ldr    r2, [lr], #4\n"
          "    bx     r9\n"

          "1:  ldm    r1!, {r4, r5}\n" ONE_BLOCK("r4", "r5") //
          "    ldr    pc, [sp, #28]\n"

          HL_REPEAT(HL_BLOCKS_PER_ROW_MAX / 2)        //
          "    ldm.w  r1!, {r4-r7}\n"                 //
          ONE_BLOCK("r4", "r5") ONE_BLOCK("r6", "r7") //
          "    .endr\n"

          "2:  ldm    sp, {r4-r9, pc}\n"
          "3:\n" FINISH_SPARSE_ROW("ssat r2, #16, r2\n") //
          "4:\n" FINISH_SPARSE_ROW("usat r2, #15, r2\n") //
          "5:  add    sp, #32\n"
          "    pop    {r4-r11, pc}\n");
}

#else

static void run_byte_band(const block_band *rows) {
    static const uint8_t order[HL_BLOCK_SIDE] = {0, 2, 1, 3, 4, 6, 5, 7};
    const int8_t *weight = rows->weights;
    for (size_t row = 0; row < HL_BLOCK_SIDE; row++) {
        int32_t sum = 0;
        for (const input_block *in = rows->inputs; in != rows->inputs + rows->blocks; in++) {
            for (size_t i = 0; i < HL_BLOCK_SIDE; i++) {
                const hl_simd16 pair = in->pairs[order[i] / 2];
                sum += *weight++ * (order[i] % 2 ? hl_simd16_high(pair) : hl_simd16_low(pair));
            }
        }
        finish_row(rows, row, sum);
    }
}

#endif

static void gather_inputs(const int16_t *in, const uint8_t *columns, size_t blocks,
                          input_block *out) {
#ifdef __ARM_FEATURE_DSP
    if (hl_simd16_are_aligned(in, out)) {
        HL_UNROLL(4)
        for (size_t i = 0; i < blocks; i++) {
            __asm volatile("ldm %1, {r8-r11}\n"
                           "stm %0!, {r8-r11}"
                           : "+r"(out)
                           : "r"(&in[columns[i] * HL_BLOCK_SIDE])
                           : "r8", "r9", "r10", "r11", "memory");
        }
        return;
    }
#endif
    for (size_t i = 0; i < blocks; i++) {
        memcpy(&out[i], &in[columns[i] * HL_BLOCK_SIDE], sizeof *out);
    }
}

void hl_block_sparse_run(const hl_model_header *header, const hl_model_layer *layer, bool fuse_relu,
                         const int16_t *in, int16_t *out) {
    input_block inputs[HL_BLOCKS_PER_ROW_MAX];
    const size_t blocks = layer->per_row;
    block_band rows = {.weights = hl_model_array(header, layer->weights),
                       .blocks = blocks,
                       .rescaling = hl_rescaling_of(layer),
                       .inputs = inputs,
                       .fuse_relu = fuse_relu,
                       .out = out,
                       .bias = hl_model_array(header, layer->bias)};
    const uint8_t *columns = hl_model_array(header, layer->extra);
    const size_t band_size = HL_BLOCK_SIDE * blocks * hl_block_row_size(layer);
    const bool is_packed = layer->weight_bits == HL_PACKED_WEIGHT_BITS;
    for (const int16_t *const end = out + layer->out_length; rows.out != end;) {
        gather_inputs(in, columns, blocks, inputs);
        if (is_packed) {
            run_packed_band(&rows);
        } else {
            run_byte_band(&rows);
        }
        columns += blocks;
        rows.weights = (const uint8_t *)rows.weights + band_size;
        rows.out += HL_BLOCK_SIDE;
        rows.bias += HL_BLOCK_SIDE;
    }
}
