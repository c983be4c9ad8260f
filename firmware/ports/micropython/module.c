// What `import heartlock` runs.
#include "authenticator_type.h"
#include "model_type.h"
#include "monitor_type.h"

static void find_builtins(void) {
    hl_mp.bytes_type = &mp_type_bytes;
    hl_mp.memory_error = mp_load_global(MP_QSTR_MemoryError);
    hl_mp.runtime_error = &mp_type_RuntimeError;
    hl_mp.type_error = &mp_type_TypeError;
    hl_mp.value_error = &mp_type_ValueError;
    hl_mp.open = mp_load_global(MP_QSTR_open);
}

static void define_constant(qstr name, mp_int_t value) {
    mp_store_global(name, mp_obj_new_int((mp_uint_t)value));
}

mp_obj_t mpy_init(mp_obj_fun_bc_t *self, size_t count, size_t keywords, mp_obj_t *arguments) {
    (void)count, (void)keywords, (void)arguments;
    MP_DYNRUNTIME_INIT_ENTRY
    find_builtins();
    hl_mp_define_model();
    hl_mp_define_monitor();
    hl_mp_define_authenticator();
    define_constant(MP_QSTR_SAMPLE_RATE, HL_SAMPLE_RATE);
    define_constant(MP_QSTR_GAP, HL_SAMPLE_GAP);
    define_constant(MP_QSTR_LEAD_OFF, HL_SAMPLE_LEAD_OFF);
    define_constant(MP_QSTR_END, HL_SAMPLE_END);
    MP_DYNRUNTIME_INIT_EXIT
}
