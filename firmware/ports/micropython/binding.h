// What the module's three types share.
//
// MicroPython's collector keeps a block alive only for a pointer to its start. So whoever lends the
// core a pointer into an object must also hold the object itself.
#ifndef HL_MP_BINDING_H
#define HL_MP_BINDING_H

#include "py/dynruntime.h"

// A native module may have no initialised or static variables. These are all one struct, so that
// the module's code points at the start of their block.
typedef struct {
    mp_obj_full_type_t model_type, monitor_type, authenticator_type;
    // Looked up at import, because later they would be sought among the caller's own names.
    const mp_obj_type_t *bytes_type, *memory_error, *runtime_error, *type_error, *value_error;
    mp_obj_t open;
} hl_mp_globals;

extern hl_mp_globals hl_mp;

// Adds a type to the module.
void hl_mp_define_type(mp_obj_full_type_t *type, qstr name, mp_make_new_fun_t make_new);

void hl_mp_define_method(mp_obj_full_type_t *type, qstr name,
                         const mp_obj_fun_builtin_fixed_t *method);

// Raises TypeError with `message` unless the object is of that type.
void *hl_mp_cast(mp_obj_t object, const mp_obj_full_type_t *type, const char *message);

// Raises TypeError with `message` unless the object has a buffer, and is not text.
mp_buffer_info_t hl_mp_buffer(mp_obj_t object, const char *message);

void hl_mp_put(mp_obj_t dict, qstr key, mp_obj_t value);

void hl_mp_put_number(mp_obj_t dict, qstr key, uint32_t value);

#endif
