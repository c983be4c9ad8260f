// A native module has no C library. These are the functions that a compiler may call implicitly.
#include <string.h>

#include "py/dynruntime.h"

void *memset(void *target, int value, size_t size) {
    return mp_fun_table.memset_(target, value, size);
}

void *memmove(void *target, const void *source, size_t size) {
    return mp_fun_table.memmove_(target, source, size);
}

void *memcpy(void *target, const void *source, size_t size) {
    return mp_fun_table.memmove_(target, source, size);
}
