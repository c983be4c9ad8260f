// What the module's three types share.
//
// MicroPython's garbage collector keeps a block alive only for a pointer to its start. So code that
// gives the core a pointer into an object must also keep a reference to the object itself.
#ifndef HL_MP_BINDING_H
#define HL_MP_BINDING_H

#include "py/dynruntime.h"

// The module's variables. A native module may have no initialised or static variables. These are
// one struct, so that the module's code points at the start of their block and keeps it alive.
typedef struct {
    mp_obj_full_type_t model_type;         // heartlock.Model
    mp_obj_full_type_t monitor_type;       // heartlock.Monitor
    mp_obj_full_type_t authenticator_type; // heartlock.Authenticator
    // Python's built-ins. They are looked up at import, because a later look-up would search the
    // caller's globals.
    const mp_obj_type_t *bytes_type, *memory_error, *runtime_error, *type_error, *value_error;
    mp_obj_t open;
} hl_mp_globals;

// The only instance.
extern hl_mp_globals hl_mp;

// Adds a type to the module, with `make_new` as its constructor.
void hl_mp_define_type(mp_obj_full_type_t *type, qstr name, mp_make_new_fun_t make_new);

// Adds a method to a type.
void hl_mp_define_method(mp_obj_full_type_t *type, qstr name,
                         const mp_obj_fun_builtin_fixed_t *method);

// Returns the object's struct. Raises TypeError with `message` unless the object is of that type.
void *hl_mp_cast(mp_obj_t object, const mp_obj_full_type_t *type, const char *message);

// Returns the object's bytes. Raises TypeError with `message` if it has no buffer, or is a str.
mp_buffer_info_t hl_mp_buffer(mp_obj_t object, const char *message);

// Sets dict[key] to `value`.
void hl_mp_put(mp_obj_t dict, qstr key, mp_obj_t value);

// Sets dict[key] to an int.
void hl_mp_put_number(mp_obj_t dict, qstr key, uint32_t value);

#endif
