#include "link/text.h"

void hl_copy_text(char *field, size_t size, const char *text) {
    for (size_t i = 0; i + 1 < size && text[i] != '\0'; i++) {
        field[i] = text[i];
    }
}
