// The bytes of a model blob, as docs/formats.md specifies them. Everything is little-endian.
#ifndef HL_MODEL_FORMAT_H
#define HL_MODEL_FORMAT_H

#include "heartlock.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "blobs are read in place");

#define HL_MODEL_MAGIC 0x444D4C48U // "HLMD"
#define HL_MODEL_VERSION 1

// How many features the core measures for each monitoring task.
#define HL_DETECTION_FEATURES 56
#define HL_BEAT_FEATURES 68
#define HL_AF_FEATURES 40

// Outputs of those tasks are logits, Q8. A beat model's are those of N, S, V, F and Q.
enum {
    HL_OUTPUT_IS_BEAT,
    HL_OUTPUT_IS_NOISY,
    HL_DETECTION_OUTPUTS
};
#define HL_BEAT_OUTPUTS 5
#define HL_AF_OUTPUTS 1

// A blob is plain bytes to the compiler, whatever type it is read as.
#define HL_IN_BLOB __attribute__((may_alias))

typedef struct HL_IN_BLOB {
    uint32_t magic;
    uint32_t hash; // CRC-32 of all that follows it
    uint32_t size;
    uint16_t version;
    uint8_t task;
    uint8_t gamma;
    char name[HL_MODEL_NAME_SIZE];
    int16_t threshold;
    uint8_t verify_beats;
    uint8_t input_count;
    uint16_t layer_count;
    uint16_t arena_length;
    uint16_t output_at;
    uint16_t output_length;
    uint32_t decision; // the offset of an hl_model_decision; only for authentication
} hl_model_header;

// Which beats are valid.
enum {
    HL_GATE_NONE = 0,
    HL_GATE_OUTLIERS = 1,  // those that pass the outlier rules; the group must be 1
    HL_GATE_AGREEMENT = 2, // a group that are alike; the inputs must be normalised
};

// Scores are cosines, Q14.
typedef struct HL_IN_BLOB {
    int16_t tightening[HL_USERS_MAX]; // added to the threshold for 1, 2, ... users
    int16_t accept_margin;            // how far from it a score must be to decide at once
    int16_t reject_margin;
    int16_t watch_threshold;
    uint8_t beats_max;
    uint8_t group; // beats in one run of the network
    uint8_t gate;
} hl_model_decision;

enum {
    HL_ANCHOR_R = 0,
    HL_ANCHOR_Q = 1
};

enum {
    HL_FORM_NORMALISED = 0, // a segment with zero mean and unit variance, Q11
    HL_FORM_MIDPOINTS = 1,  // a segment in microvolts, zero beyond half way to each neighbour
    HL_FORM_FEATURES = 2,   // what the core measures for the model's task, Q8
    HL_FORM_MICROVOLTS = 3,
    HL_FORM_CYCLE = 4, // the whole beat as it would be at 75 bpm; normalised

    // Pieces. A group of them is joined end to end, and then normalised.
    HL_FORM_R_TO_R = 5,
    HL_FORM_P_TO_T = 6,
    HL_FORM_SECONDS = 7, // wherever the beats fall
    HL_FORM_COUNT
};

static inline bool hl_form_is_piece(uint16_t form) {
    return form >= HL_FORM_R_TO_R;
}

// The inputs fill the start of the arena, in order.
typedef struct HL_IN_BLOB {
    uint8_t filter; // an hl_filter
    uint8_t anchor;
    int16_t start; // samples from the anchor
    uint16_t length;
    uint16_t form;
} hl_model_input;

enum {
    HL_LAYER_STANDARDISE = 1, // int16 `bias` is subtracted, then int16 `weights` multiply
    HL_LAYER_DENSE = 2,       // int8 `weights` by row, int64 `bias`
    HL_LAYER_ROW_SPARSE = 3,  // `per_row` int8 `weights` and uint8 `columns` a row, int32 `bias`
    HL_LAYER_TANH = 4,
    HL_LAYER_RELU = 5,
    HL_LAYER_DENSE_16 = 6,     // int16 `weights` by row, int64 `bias`
    HL_LAYER_BLOCK_SPARSE = 7, // `per_row` blocks a row; see block_sparse.h
    HL_LAYER_CONVOLUTION = 8,  // unpadded; `weights` as either dense layer's, int64 `bias`
    HL_LAYER_MAX_POOL = 9,
    HL_LAYER_CENTRE = 10, // subtracts the mean, which makes the score Pearson's correlation

    // These work on 8-bit values as LiteRT does, and the spans of such values count bytes.
    HL_LAYER_NARROW = 16, // from 16 bits
    HL_LAYER_WIDEN = 17,  // to 16 bits: (value - zero) * `multiplier`
    HL_LAYER_DENSE_8 = 18,
    HL_LAYER_CONVOLUTION_8 = 19,
    HL_LAYER_MAX_POOL_8 = 20,
    HL_LAYER_AVERAGE_POOL_8 = 21,
    HL_LAYER_MEAN_8 = 22,  // of each channel
    HL_LAYER_TABLE_8 = 23, // 256 `weights`, from -128 up
    HL_LAYER_ADD_8 = 24,   // the other operand is `weights` or, with none, in the arena
    HL_LAYER_MULTIPLY_8 = 25,
    HL_LAYER_SOFTMAX_8 = 26,
    HL_LAYER_UNIT_LENGTH_8 = 27,
    HL_LAYER_END
};

// A bit for each kind of layer that is built in. A build that knows its models may leave out the
// rest, and with them their kernels.
#ifndef HL_LAYER_KINDS
#define HL_LAYER_KINDS UINT32_MAX
#endif

static inline bool hl_layer_is_built(uint8_t kind) {
    return HL_LAYER_KINDS >> kind & 1U;
}

#define HL_8_BIT_LAYERS_ARE_BUILT (HL_LAYER_KINDS >> HL_LAYER_NARROW != 0)

// A layer reads one span of the arena and writes another, so branches need no special form.
typedef struct HL_IN_BLOB {
    uint8_t kind;
    uint8_t weight_bits; // how much of each stored weight is used
    uint16_t per_row;
    uint16_t in_at, in_length;
    uint16_t out_at, out_length;
    int32_t multiplier; // with `shift`, the output scale: multiplier / 2^31 * 2^shift
    int32_t shift;
    uint32_t weights, extra, bias; // byte offsets in the blob; `extra` is columns or details
} hl_model_layer;

// What convolution, pooling and the 8-bit layers need besides. Values are stored channels last.
typedef struct HL_IN_BLOB {
    uint16_t in_channels, out_channels;
    uint16_t width, stride, padding; // of the window; the padding is that before the first value
    uint16_t spare_at, spare_size;   // in bytes: a kernel's buffer, or the other operand
    int16_t in_zero, other_zero, out_zero;
    int16_t lowest, highest;
    uint32_t scale_count;
    int32_t scales[]; // that many multipliers, then their shifts
} hl_model_details;

static inline const hl_model_header *hl_model_header_of(const hl_model *model) {
    return (const hl_model_header *)(const void *)model->blob;
}

static inline const hl_model_input *hl_model_inputs(const hl_model_header *header) {
    return (const hl_model_input *)(header + 1);
}

static inline const hl_model_layer *hl_model_layers(const hl_model_header *header) {
    return (const hl_model_layer *)(hl_model_inputs(header) + header->input_count);
}

static inline const void *hl_model_array(const hl_model_header *header, uint32_t offset) {
    return (const uint8_t *)header + offset;
}

static inline const hl_model_decision *hl_model_decision_of(const hl_model *model) {
    const hl_model_header *header = hl_model_header_of(model);
    return hl_model_array(header, header->decision);
}

// How many inputs one beat gives.
size_t hl_model_beat_length(const hl_model *model);

#endif
