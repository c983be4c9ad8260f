#include "binding.h"

enum {
    MAKE_NEW_SLOT,
    METHODS_SLOT,
};

hl_mp_globals hl_mp;

void hl_mp_define_type(mp_obj_full_type_t *type, qstr name, mp_make_new_fun_t make_new) {
    type->base.type = &mp_type_type;
    type->name = (uint16_t)name;
    MP_OBJ_TYPE_SET_SLOT(type, make_new, make_new, MAKE_NEW_SLOT);
    MP_OBJ_TYPE_SET_SLOT(type, locals_dict, mp_obj_new_dict(0), METHODS_SLOT);
    mp_store_global(name, MP_OBJ_FROM_PTR(type));
}

void hl_mp_define_method(mp_obj_full_type_t *type, qstr name,
                         const mp_obj_fun_builtin_fixed_t *method) {
    hl_mp_put(MP_OBJ_TYPE_GET_SLOT(type, locals_dict), name, MP_OBJ_FROM_PTR(method));
}

void *hl_mp_cast(mp_obj_t object, const mp_obj_full_type_t *type, const char *message) {
    if (mp_obj_get_type(object) != (const mp_obj_type_t *)type) {
        mp_raise_msg(hl_mp.type_error, message);
    }
    return MP_OBJ_TO_PTR(object);
}

mp_buffer_info_t hl_mp_buffer(mp_obj_t object, const char *message) {
    mp_buffer_info_t buffer;
    if (mp_obj_get_type(object) == &mp_type_str ||
        !mp_get_buffer(object, &buffer, MP_BUFFER_READ)) {
        mp_raise_msg(hl_mp.type_error, message);
    }
    return buffer;
}

void hl_mp_put(mp_obj_t dict, qstr key, mp_obj_t value) {
    mp_obj_dict_store(dict, MP_OBJ_NEW_QSTR(key), value);
}

void hl_mp_put_number(mp_obj_t dict, qstr key, uint32_t value) {
    hl_mp_put(dict, key, mp_obj_new_int_from_uint(value));
}
