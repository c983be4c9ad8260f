#include "storage/diary_format.h"

#include <limits.h>
#include <string.h>

#include "storage/log.h"

#define SHORT_LENGTH_SIZE 3U
#define SHORT_LENGTH_LIMIT (1UL << SHORT_LENGTH_SIZE * CHAR_BIT)

typedef struct __attribute__((packed)) {
    uint32_t ticks;
    uint16_t heart_rate;
    uint8_t length[SHORT_LENGTH_SIZE];
} short_episode;

_Static_assert(sizeof(hl_diary_totals) == HL_ENTRY_SIZE_MAX && sizeof(hl_session_entry) == 26 &&
                   sizeof(hl_msg_logged_episode) == 12 && sizeof(hl_msg_press) == 4,
               "an entry has no size field, so one that grows needs a new type");

static bool is_short_episode(uint16_t type) {
    return type >= HL_ENTRY_SHORT_EPISODE && type < HL_ENTRY_SHORT_EPISODE + HL_EPISODE_KINDS;
}

uint16_t hl_diary_entry_size(uint8_t type) {
    switch (type) {
    case HL_ENTRY_SESSION:
        return sizeof(hl_session_entry);
    case HL_ENTRY_BIN:
        return HL_PACKED_BIN_SIZE;
    case HL_ENTRY_PRESS:
        return sizeof(hl_msg_press);
    case HL_ENTRY_TOTALS:
        return sizeof(hl_diary_totals);
    case HL_ENTRY_EPISODE:
        return sizeof(hl_msg_logged_episode);
    default:
        return is_short_episode(type) ? sizeof(short_episode) : 0;
    }
}

uint8_t hl_episode_pack(const hl_msg_logged_episode *episode, uint8_t data[sizeof *episode]) {
    const uint32_t length = episode->length;
    if (episode->ending != HL_ENDING_ENDED || length >= SHORT_LENGTH_LIMIT) {
        memcpy(data, episode, sizeof *episode);
        return HL_ENTRY_EPISODE;
    }
    short_episode entry = {.ticks = episode->ticks, .heart_rate = episode->heart_rate};
    memcpy(entry.length, &length, sizeof entry.length);
    memcpy(data, &entry, sizeof entry);
    return HL_ENTRY_SHORT_EPISODE + episode->kind;
}

bool hl_episode_unpack(const hl_record *entry, hl_msg_logged_episode *episode) {
    if (entry->type == HL_ENTRY_EPISODE) {
        memcpy(episode, entry->data, sizeof *episode);
        return true;
    }
    if (!is_short_episode(entry->type)) {
        return false;
    }
    short_episode stored;
    uint32_t length = 0;
    memcpy(&stored, entry->data, sizeof stored);
    memcpy(&length, stored.length, sizeof stored.length);
    *episode = (hl_msg_logged_episode){.ticks = stored.ticks,
                                       .length = length,
                                       .heart_rate = stored.heart_rate,
                                       .kind = (uint8_t)(entry->type - HL_ENTRY_SHORT_EPISODE),
                                       .ending = HL_ENDING_ENDED};
    return true;
}
