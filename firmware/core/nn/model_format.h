// The bytes of a model blob, as docs/formats.md specifies them. Everything is little-endian.
#ifndef HL_MODEL_FORMAT_H
#define HL_MODEL_FORMAT_H

#include "heartlock.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "blobs are read in place");

#define HL_MODEL_MAGIC 0x444D4C48U // "HLMD"
#define HL_MODEL_VERSION 1         // of this format

// How many features the core measures for each monitoring task. They are named in
// detect/detector_features.h, classify/beat_feature_index.h, rhythm/af_features.h and
// rhythm/vf_features.h.
#define HL_DETECTION_FEATURES 56
#define HL_BEAT_FEATURES 96
#define HL_AF_FEATURES 40
#define HL_VF_FEATURES 64

// A model may read only this many of them, from the first.
#define HL_BEAT_FEATURES_BASIC 68

// The outputs of a detection model. All monitoring models output logits, Q8.
enum {
    HL_OUTPUT_IS_BEAT,  // the candidate is a QRS
    HL_OUTPUT_IS_NOISY, // the signal around it is noisy
    HL_DETECTION_OUTPUTS
};
#define HL_BEAT_OUTPUTS 5 // N, S, V, F and Q
#define HL_AF_OUTPUTS 1   // the window is AF

// The outputs of a VF model.
enum {
    HL_OUTPUT_IS_TACHYARRHYTHMIA, // the window is ventricular tachycardia, flutter or fibrillation
    HL_OUTPUT_IS_FIBRILLATION,    // if so, it is flutter or fibrillation
    HL_VF_OUTPUTS
};

// Exempts a type from strict aliasing, because a blob is declared as an array of bytes.
#define HL_IN_BLOB __attribute__((may_alias))

// The start of a blob. The inputs follow it, then the layers, then their arrays.
typedef struct HL_IN_BLOB {
    uint32_t magic;                // HL_MODEL_MAGIC
    uint32_t hash;                 // CRC-32 of all later bytes
    uint32_t size;                 // of the whole blob, in bytes
    uint16_t version;              // HL_MODEL_VERSION
    uint8_t task;                  // an hl_task
    uint8_t gamma;                 // an hl_gamma, for HL_SELECTION_OUTLIER_RULES
    char name[HL_MODEL_NAME_SIZE]; // zero-terminated
    int16_t threshold;             // as in hl_model
    uint8_t verify_beats;          // as in hl_model
    uint8_t input_count;           // hl_model_input entries
    uint16_t layer_count;          // hl_model_layer entries
    uint16_t arena_length;         // 16-bit values of arena needed
    uint16_t output_at;            // the arena index of the first output
    uint16_t output_length;        // the number of outputs
    uint32_t decision; // the byte offset of hl_model_decision, or of a window model's class names
} hl_model_header;

// Whether a stored or configured byte is an hl_gamma.
static inline bool hl_gamma_is_valid(uint8_t gamma) {
    return gamma == HL_GAMMA_QUARTER || gamma == HL_GAMMA_HALF || gamma == HL_GAMMA_ONE ||
           gamma == HL_GAMMA_TWO;
}

// How authentication selects its valid beats.
enum {
    HL_SELECTION_ALL = 0,           // every intact beat in a good signal
    HL_SELECTION_OUTLIER_RULES = 1, // beats that pass the outlier rules; `group` must be 1
    HL_SELECTION_AGREEMENT = 2,     // a group of similar beats; the inputs must be normalised
    HL_SELECTION_VARIATION = 3, // beats that vary by under half from the mean; `group` must be 1
};

// Whether an HL_SELECTION_* value removes outliers, which it finds by the beats' shapes.
static inline bool hl_selection_removes_outliers(uint8_t selection) {
    return selection == HL_SELECTION_OUTLIER_RULES || selection == HL_SELECTION_VARIATION;
}

// The parameters of an authentication decision. Scores and margins are cosines, Q14.
typedef struct HL_IN_BLOB {
    int16_t tightening[HL_USERS_MAX]; // added to the threshold for 1, 2, ... users
    int16_t accept_margin;            // a score this far above the threshold is accepted at once
    int16_t reject_margin;            // a score further than this below it is rejected at once
    int16_t watch_threshold;          // the lowest match in continuous authentication
    uint8_t beats_max;                // valid beats after which the decision is forced
    uint8_t group;                    // beats in one run of the network
    uint8_t selection;                // an HL_SELECTION_* value
} hl_model_decision;

// The point of a beat from which a segment is measured.
enum {
    HL_ANCHOR_R = 0, // the R peak
    HL_ANCHOR_Q = 1, // the turning point before R
};

// What an input holds. A segment is a fixed span of the filtered signal.
enum {
    HL_FORM_NORMALISED = 0, // a segment with zero mean and unit variance, Q11
    HL_FORM_MIDPOINTS = 1,  // a segment in microvolts, zero beyond half way to each neighbour
    HL_FORM_FEATURES = 2,   // what the core measures for the model's task, Q8
    HL_FORM_MICROVOLTS = 3, // a segment in microvolts
    HL_FORM_CYCLE = 4,      // the whole beat as it would be at 75 bpm; normalised

    // Pieces: spans resampled to a fixed length. A group of them is concatenated, then normalised.
    HL_FORM_R_TO_R = 5,  // from this R peak to the next
    HL_FORM_P_TO_T = 6,  // from the P peak to the T peak
    HL_FORM_SECONDS = 7, // one second of the recording, not aligned with beats
    HL_FORM_COUNT
};

// Whether an HL_FORM_* value is one of the pieces.
static inline bool hl_form_is_piece(uint16_t form) {
    return form >= HL_FORM_R_TO_R;
}

#define HL_CYCLE_LENGTH 112  // values in an HL_FORM_CYCLE input
#define HL_SEGMENT_REACH 250 // a segment lies within this many samples of its anchor

#define HL_WINDOW_VALUES_MAX 4096 // the most that hl_segment_normalise() takes
#define HL_WINDOW_CLASSES_MAX 128

// One input of the network. The inputs fill the start of the arena, in order. A window model has
// one, whose anchor is the window's end: its `length` values are resampled from `-start` samples.
typedef struct HL_IN_BLOB {
    uint8_t filter;  // an hl_filter
    uint8_t anchor;  // an HL_ANCHOR_* value
    int16_t start;   // samples from the anchor
    uint16_t length; // the number of values
    uint16_t form;   // an HL_FORM_* value
} hl_model_input;

// The kinds of layer. The comments name the fields of hl_model_layer that each one uses.
enum {
    HL_LAYER_STANDARDISE = 1,  // int16 `bias` is subtracted, then int16 `weights` multiply
    HL_LAYER_DENSE = 2,        // int8 `weights` by row, int64 `bias`
    HL_LAYER_ROW_SPARSE = 3,   // `per_row` int8 `weights` and uint8 `columns` a row, int32 `bias`
    HL_LAYER_TANH = 4,         // Q8 in, Q12 out
    HL_LAYER_RELU = 5,         // max(value, 0)
    HL_LAYER_DENSE_16 = 6,     // int16 `weights` by row, int64 `bias`
    HL_LAYER_BLOCK_SPARSE = 7, // `per_row` blocks a row; see block_sparse.h
    HL_LAYER_CONVOLUTION = 8,  // unpadded; `weights` as either dense layer's, int64 `bias`
    HL_LAYER_MAX_POOL = 9,     // the maximum of each window and channel
    HL_LAYER_CENTRE = 10,      // subtracts the mean, which makes the score Pearson's correlation

    // These work on 8-bit values as LiteRT does. A span of 8-bit values counts bytes.
    HL_LAYER_NARROW = 16,         // quantises 16-bit values to 8 bits
    HL_LAYER_WIDEN = 17,          // to 16 bits: (value - zero) * `multiplier`
    HL_LAYER_DENSE_8 = 18,        // LiteRT's FULLY_CONNECTED
    HL_LAYER_CONVOLUTION_8 = 19,  // CONV_2D, in one dimension
    HL_LAYER_MAX_POOL_8 = 20,     // MAX_POOL_2D, in one dimension
    HL_LAYER_AVERAGE_POOL_8 = 21, // AVERAGE_POOL_2D, in one dimension
    HL_LAYER_MEAN_8 = 22,         // MEAN of each channel
    HL_LAYER_TABLE_8 = 23,        // looks each value up in 256 `weights`, from -128 up
    HL_LAYER_ADD_8 = 24,          // ADD; the other operand is `weights` or, with none, in the arena
    HL_LAYER_MULTIPLY_8 = 25,     // MUL, with the same operands
    HL_LAYER_SOFTMAX_8 = 26,      // SOFTMAX
    HL_LAYER_UNIT_LENGTH_8 = 27,  // L2_NORMALIZATION
    HL_LAYER_DILATED_8 = 28,      // CONV_2D, whose weights lie `per_row` time steps apart
    HL_LAYER_END
};

// A bit for each kind of layer that is built in. A build that knows its models may leave out the
// rest, and with them their kernels.
#ifndef HL_LAYER_KINDS
#define HL_LAYER_KINDS UINT32_MAX
#endif

// Whether this build has the kernel for an HL_LAYER_* kind.
static inline bool hl_layer_is_built(uint8_t kind) {
    return HL_LAYER_KINDS >> kind & 1U;
}

// Whether this build has any 8-bit kernel.
#define HL_8_BIT_LAYERS_ARE_BUILT (HL_LAYER_KINDS >> HL_LAYER_NARROW != 0)

// A layer reads one span of the arena and writes another, so branches need no special form.
typedef struct HL_IN_BLOB {
    uint8_t kind;                  // an HL_LAYER_* value
    uint8_t weight_bits;           // significant bits in each stored weight
    uint16_t per_row;              // sparse layers: the weights or blocks in each row
    uint16_t in_at, in_length;     // the span of the arena that is read
    uint16_t out_at, out_length;   // the span that is written
    int32_t multiplier;            // with `shift`, the output scale: multiplier / 2^31 * 2^shift
    int32_t shift;                 // negative for a right shift
    uint32_t weights, extra, bias; // byte offsets in the blob; `extra` is columns or details
} hl_model_layer;

// Further parameters of convolution, pooling and the 8-bit layers. Values are stored channels last.
typedef struct HL_IN_BLOB {
    uint16_t in_channels, out_channels; // values at each time step
    uint16_t width, stride, padding; // of the window, in time steps; `padding` precedes the first
    uint16_t spare_at, spare_size;   // arena bytes for a kernel's buffer, or the other operand
    int16_t in_zero, other_zero, out_zero; // the zero points of the operands and of the output
    int16_t lowest, highest;               // the output is clamped to this range
    uint32_t scale_count;                  // multipliers in `scales`
    int32_t scales[];                      // the multipliers, then as many shifts
} hl_model_details;

// The time steps from one weight of a convolution to the next.
static inline uint16_t hl_layer_dilation(const hl_model_layer *layer) {
    return layer->kind == HL_LAYER_DILATED_8 ? layer->per_row : 1;
}

// The header of a loaded model.
static inline const hl_model_header *hl_model_header_of(const hl_model *model) {
    return (const hl_model_header *)(const void *)model->blob;
}

// The first of `input_count` inputs.
static inline const hl_model_input *hl_model_inputs(const hl_model_header *header) {
    return (const hl_model_input *)(header + 1);
}

// The first of `layer_count` layers.
static inline const hl_model_layer *hl_model_layers(const hl_model_header *header) {
    return (const hl_model_layer *)(hl_model_inputs(header) + header->input_count);
}

// The data `offset` bytes into the blob.
static inline const void *hl_model_array(const hl_model_header *header, uint32_t offset) {
    return (const uint8_t *)header + offset;
}

// The decision parameters of an authentication model.
static inline const hl_model_decision *hl_model_decision_of(const hl_model *model) {
    const hl_model_header *header = hl_model_header_of(model);
    return hl_model_array(header, header->decision);
}

// How many inputs one beat gives.
size_t hl_model_beat_length(const hl_model *model);

#endif
