// The commands that read and save the diary.
#ifndef HL_DIARY_COMMANDS_H
#define HL_DIARY_COMMANDS_H

#include "commands/request.h"

// DIARY: reports the next entries of one of the diary's logs, and after the last of them whatever
// is still in RAM.
hl_handler hl_send_diary;

// SAVE: has the open bins and the progress of any episode written to flash, just after its reply.
hl_handler hl_save_diary;

#endif
