// Text fields of messages, which are padded with zeros.
#ifndef HL_TEXT_H
#define HL_TEXT_H

#include <stddef.h>

// Copies `text` into a field of `size` bytes that is already all zeros. Text that is too long is
// cut short, so that the field always ends with a zero.
void hl_copy_text(char *field, size_t size, const char *text);

#endif
