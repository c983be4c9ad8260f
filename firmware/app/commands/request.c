#include "commands/request.h"

#include <string.h>

#include "link/text.h"

bool hl_request_name(const hl_request *request, char name[HL_NAME_SIZE]) {
    memset(name, 0, HL_NAME_SIZE);
    if (request->size < HL_NAME_SIZE || request->payload[HL_NAME_SIZE - 1] != '\0') {
        return false;
    }
    hl_copy_text(name, HL_NAME_SIZE, (const char *)request->payload);
    return true;
}
