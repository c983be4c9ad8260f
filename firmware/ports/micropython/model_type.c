#include "model_type.h"

#include "py/stream.h"

_Static_assert(MICROPY_BYTES_PER_GC_BLOCK % HL_MODEL_ALIGNMENT == 0, "the heap aligns blobs");

typedef struct {
    mp_obj_base_t base;
    mp_obj_t blob;
    hl_model model;
} model_object;

static mp_obj_t call_method(mp_obj_t object, qstr name, size_t count, const mp_obj_t *arguments) {
    return mp_call_function_n_kw(mp_load_attr(object, name), count, 0, arguments);
}

// With its size given, read() allocates once. Otherwise it may need twice the RAM as it grows.
static mp_obj_t read_file(mp_obj_t path) {
    const mp_obj_t path_and_mode[] = {path, MP_OBJ_NEW_QSTR(MP_QSTR_rb)};
    const mp_obj_t end[] = {mp_obj_new_int(0), mp_obj_new_int(MP_SEEK_END)};
    const mp_obj_t start[] = {mp_obj_new_int(0)};
    mp_obj_t file =
        mp_call_function_n_kw(hl_mp.open, MP_ARRAY_SIZE(path_and_mode), 0, path_and_mode);
    mp_obj_t one = mp_obj_new_int(1);
    call_method(file, MP_QSTR_read, 1, &one); // a folder fails here; it would give an absurd size
    mp_obj_t size = call_method(file, MP_QSTR_seek, MP_ARRAY_SIZE(end), end);
    call_method(file, MP_QSTR_seek, MP_ARRAY_SIZE(start), start);
    mp_obj_t contents = call_method(file, MP_QSTR_read, 1, &size);
    call_method(file, MP_QSTR_close, 0, NULL);
    return contents;
}

static mp_buffer_info_t buffer_of(mp_obj_t blob) {
    return hl_mp_buffer(blob, "a model must be bytes, or the path of a model.bin");
}

// The core checks a blob only once, so one that could change afterwards is copied.
static mp_obj_t fixed_and_aligned(mp_obj_t blob) {
    const mp_buffer_info_t buffer = buffer_of(blob);
    const bool is_fixed = mp_obj_get_type(blob) == hl_mp.bytes_type;
    const bool is_aligned = (uintptr_t)buffer.buf % HL_MODEL_ALIGNMENT == 0;
    return is_fixed && is_aligned ? blob : mp_obj_new_bytes(buffer.buf, buffer.len);
}

// Only a model that has loaded says how much arena it needs, so this tries larger ones in turn.
static hl_status load(hl_model *model, mp_buffer_info_t blob) {
    hl_status status = HL_ERROR_MODEL_TOO_BIG;
    for (size_t length = HL_ARENA_DEFAULT;
         length <= HL_ARENA_MAX && status == HL_ERROR_MODEL_TOO_BIG; length *= 2) {
        int16_t *arena = m_malloc(length * sizeof *arena);
        status = hl_model_load(model, blob.buf, blob.len, arena, length);
        if (status != HL_OK) {
            m_free(arena);
        }
    }
    return status;
}

static const char *message_for(hl_status status) {
    switch (status) {
    case HL_ERROR_MODEL_NEWER:
        return "the model needs a newer heartlock";
    case HL_ERROR_MODEL_TOO_BIG:
        return "the model is too big for this build of heartlock";
    default:
        return "not a model.bin, or a damaged one";
    }
}

static mp_obj_t make_new(const mp_obj_type_t *type, size_t count, size_t keywords,
                         const mp_obj_t *arguments) {
    mp_arg_check_num(count, keywords, 1, 1, false);
    const bool is_path = mp_obj_get_type(arguments[0]) == &mp_type_str;
    model_object *self = mp_obj_malloc(model_object, type);
    self->blob = fixed_and_aligned(is_path ? read_file(arguments[0]) : arguments[0]);
    const hl_status status = load(&self->model, buffer_of(self->blob));
    if (status != HL_OK) {
        mp_raise_msg(hl_mp.value_error, message_for(status));
    }
    return MP_OBJ_FROM_PTR(self);
}

const hl_model *hl_mp_model_for(mp_obj_t object, hl_task task, const char *message) {
    const model_object *self = hl_mp_cast(object, &hl_mp.model_type, message);
    if (self->model.task != task) {
        mp_raise_msg(hl_mp.value_error, message);
    }
    return &self->model;
}

void hl_mp_define_model(void) {
    hl_mp_define_type(&hl_mp.model_type, MP_QSTR_Model, make_new);
}
