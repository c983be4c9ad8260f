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
    uint32_t reserved;
} hl_model_header;

enum {
    HL_ANCHOR_R = 0,
    HL_ANCHOR_Q = 1
};

enum {
    HL_FORM_NORMALISED = 0, // a segment with zero mean and unit variance, Q11
    HL_FORM_MIDPOINTS = 1,  // a segment in microvolts, zero beyond half way to each neighbour
    HL_FORM_FEATURES = 2,   // what the core measures for the model's task, Q8
};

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
    HL_LAYER_DENSE_16 = 6, // int16 `weights` by row, int64 `bias`
};

// A layer reads one span of the arena and writes another, so branches need no special form.
typedef struct HL_IN_BLOB {
    uint8_t kind;
    uint8_t weight_bits; // how much of each stored weight is used
    uint16_t per_row;
    uint16_t in_at, in_length;
    uint16_t out_at, out_length;
    int32_t multiplier; // with `shift`, the output scale: multiplier / 2^31 * 2^shift
    int32_t shift;
    uint32_t weights, columns, bias; // byte offsets in the blob
} hl_model_layer;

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

#endif
