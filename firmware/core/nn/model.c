// The model loader. All checking happens here and in layer_checks.c.
#include <string.h>

#include "dsp/filter_bank.h"
#include "nn/layer_checks.h"
#include "nn/model_format.h"
#include "util/crc32.h"

#define FORM(name) (1U << HL_FORM_##name)
#define BEAT_FORMS (FORM(NORMALISED) | FORM(MIDPOINTS) | FORM(MICROVOLTS) | FORM(CYCLE))
#define PIECE_FORMS (FORM(R_TO_R) | FORM(P_TO_T) | FORM(SECONDS))

// For each task: the two numbers of features that a model may read, the number of outputs (0 for
// any), and a bit for each input form that is allowed.
static const struct {
    uint16_t features, basic_features, outputs, forms;
} task_signatures[] = {
    [HL_TASK_AUTHENTICATION] = {0, 0, 0, BEAT_FORMS | PIECE_FORMS},
    [HL_TASK_DETECTION] = {HL_DETECTION_FEATURES, HL_DETECTION_FEATURES, HL_DETECTION_OUTPUTS,
                           FORM(FEATURES)},
    [HL_TASK_BEATS] = {HL_BEAT_FEATURES, HL_BEAT_FEATURES_BASIC, HL_BEAT_OUTPUTS,
                       FORM(FEATURES) | BEAT_FORMS},
    [HL_TASK_AF] = {HL_AF_FEATURES, HL_AF_FEATURES, HL_AF_OUTPUTS, FORM(FEATURES)},
    [HL_TASK_VF] = {HL_VF_FEATURES, HL_VF_FEATURES, HL_VF_OUTPUTS, FORM(FEATURES)},
    [HL_TASK_WINDOW] = {0, 0, 0, FORM(NORMALISED) | FORM(MICROVOLTS)},
};

static bool in_arena(const hl_model_header *header, uint32_t at, uint32_t length) {
    return length > 0 && at + length <= header->arena_length;
}

static uint32_t input_length(const hl_model_header *header) {
    uint32_t total = 0;
    for (size_t i = 0; i < header->input_count; i++) {
        total += hl_model_inputs(header)[i].length;
    }
    return total;
}

size_t hl_model_beat_length(const hl_model *model) {
    const hl_model_header *header = hl_model_header_of(model);
    const bool is_piece = hl_form_is_piece(hl_model_inputs(header)->form);
    return input_length(header) / (is_piece ? hl_model_decision_of(model)->group : 1U);
}

static bool input_is_valid(const hl_model_header *header, const hl_model_input *input) {
    if (!(task_signatures[header->task].forms & 1U << input->form) || input->length == 0) {
        return false;
    }
    if (header->task == HL_TASK_WINDOW) {
        return header->input_count == 1 && input->length <= HL_WINDOW_VALUES_MAX &&
               -input->start >= HL_SAMPLE_RATE && -input->start <= HL_WINDOW_SAMPLES_MAX;
    }
    if (input->form == HL_FORM_FEATURES) {
        return header->input_count == 1 &&
               (input->length == task_signatures[header->task].features ||
                input->length == task_signatures[header->task].basic_features);
    }
    if (input->form == HL_FORM_CYCLE) {
        return input->length == HL_CYCLE_LENGTH;
    }
    if (hl_form_is_piece(input->form)) {
        return header->input_count == 1;
    }
    return input->start >= -HL_SEGMENT_REACH && input->start + input->length <= HL_SEGMENT_REACH;
}

static hl_status check_inputs(const hl_model_header *header) {
    for (size_t i = 0; i < header->input_count; i++) {
        const hl_model_input *input = &hl_model_inputs(header)[i];
        if (input->filter >= HL_FILTER_COUNT || input->anchor > HL_ANCHOR_Q ||
            input->form >= HL_FORM_COUNT) {
            return HL_ERROR_MODEL_NEWER;
        }
        if (!input_is_valid(header, input)) {
            return HL_ERROR_MODEL_CORRUPT;
        }
    }
    return in_arena(header, 0, input_length(header)) ? HL_OK : HL_ERROR_MODEL_CORRUPT;
}

static hl_status check_decision(const hl_model_header *header) {
    const uint32_t halfwords = sizeof(hl_model_decision) / sizeof(int16_t);
    if (header->decision == 0 ||
        !hl_blob_has_array(header, header->decision, halfwords, sizeof(int16_t))) {
        return HL_ERROR_MODEL_CORRUPT;
    }
    const hl_model_decision *decision = hl_model_array(header, header->decision);
    if (decision->selection > HL_SELECTION_VARIATION) {
        return HL_ERROR_MODEL_NEWER;
    }
    const hl_model_input *input = hl_model_inputs(header);
    const uint8_t group = decision->group;
    if (group == 0 || group > HL_AUTH_POOL || header->verify_beats > decision->beats_max ||
        decision->beats_max > HL_ENROL_BEATS) {
        return HL_ERROR_MODEL_CORRUPT;
    }
    const bool valid = hl_form_is_piece(input->form)
                           ? decision->selection == HL_SELECTION_ALL && input->length % group == 0
                           : !hl_selection_removes_outliers(decision->selection) || group == 1;
    return valid ? HL_OK : HL_ERROR_MODEL_CORRUPT;
}

const char *hl_model_class_name(const hl_model *model, uint8_t index) {
    const hl_model_header *header = hl_model_header_of(model);
    return hl_model_array(header, header->decision + index * (uint32_t)HL_MODEL_NAME_SIZE);
}

static hl_status check_class_names(const hl_model_header *header) {
    const uint32_t size = header->output_length * (uint32_t)HL_MODEL_NAME_SIZE;
    bool valid = header->output_length <= HL_WINDOW_CLASSES_MAX &&
                 hl_blob_has_array(header, header->decision, size, sizeof(char));
    for (uint32_t end = HL_MODEL_NAME_SIZE; valid && end <= size; end += HL_MODEL_NAME_SIZE) {
        valid = *(const char *)hl_model_array(header, header->decision + end - 1) == '\0';
    }
    return valid ? HL_OK : HL_ERROR_MODEL_CORRUPT;
}

static hl_status check_header(const hl_model_header *header, size_t size, size_t arena_length) {
    const size_t hashed_from = offsetof(hl_model_header, size);
    if (header->magic != HL_MODEL_MAGIC || header->size > size || header->size < sizeof *header ||
        header->hash != hl_crc32(&header->size, header->size - hashed_from)) {
        return HL_ERROR_MODEL_CORRUPT;
    }
    if (header->version != HL_MODEL_VERSION || header->task < HL_TASK_AUTHENTICATION ||
        header->task > HL_TASK_WINDOW) {
        return HL_ERROR_MODEL_NEWER;
    }
    if (header->arena_length > arena_length || header->arena_length > HL_ARENA_MAX ||
        header->output_length > HL_FEATURES_MAX) {
        return HL_ERROR_MODEL_TOO_BIG;
    }
    const size_t tables_end = sizeof *header + header->input_count * sizeof(hl_model_input) +
                              header->layer_count * sizeof(hl_model_layer);
    const uint16_t outputs = task_signatures[header->task].outputs;
    const bool valid = tables_end <= header->size &&
                       (outputs == 0 || outputs == header->output_length) &&
                       hl_gamma_is_valid(header->gamma) && header->verify_beats > 0 &&
                       header->name[HL_MODEL_NAME_SIZE - 1] == '\0' &&
                       in_arena(header, header->output_at, header->output_length);
    return valid ? HL_OK : HL_ERROR_MODEL_CORRUPT;
}

hl_status hl_model_load(hl_model *model, const void *blob, size_t size, int16_t *arena,
                        size_t arena_length) {
    if (arena == NULL || (uintptr_t)arena % HL_MODEL_ALIGNMENT != 0) {
        return HL_ERROR_SETTING;
    }
    if (blob == NULL || (uintptr_t)blob % HL_MODEL_ALIGNMENT != 0 ||
        size < sizeof(hl_model_header)) {
        return HL_ERROR_MODEL_CORRUPT;
    }
    const hl_model_header *header = blob;
    hl_status status = check_header(header, size, arena_length);
    if (status == HL_OK) {
        status = check_inputs(header);
    }
    if (status == HL_OK && header->task == HL_TASK_AUTHENTICATION) {
        status = check_decision(header);
    }
    if (status == HL_OK && header->task == HL_TASK_WINDOW) {
        status = check_class_names(header);
    }
    for (size_t i = 0; status == HL_OK && i < header->layer_count; i++) {
        status = hl_layer_check(header, &hl_model_layers(header)[i]);
    }
    if (status != HL_OK) {
        return status;
    }

    hl_model loaded = {
        .blob = blob,
        .arena = arena,
        .size = header->size,
        .hash = header->hash,
        .task = header->task,
        .verify_beats = header->verify_beats,
        .threshold = header->threshold,
        .output_length = header->output_length,
        .arena_length = header->arena_length,
    };
    memcpy(loaded.name, header->name, sizeof loaded.name);
    if (loaded.task != HL_TASK_WINDOW && hl_model_beat_length(&loaded) > HL_INPUTS_MAX) {
        return HL_ERROR_MODEL_TOO_BIG;
    }
    *model = loaded;
    return HL_OK;
}
