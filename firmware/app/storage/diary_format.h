// The entries of the diary's two logs; docs/formats.md gives the bytes.
#ifndef HL_DIARY_FORMAT_H
#define HL_DIARY_FORMAT_H

#include "storage/diary_totals.h"
#include "storage/flags.h"
#include "storage/log_state.h"
#include "storage/packed_bin.h"

// The entry types.
enum {
    HL_ENTRY_SESSION = 1, // an hl_session_entry, in both logs
    HL_ENTRY_BIN = 2,     // an hl_msg_trend_bin, packed
    HL_ENTRY_PRESS = 3,   // an hl_msg_press
    HL_ENTRY_TOTALS = 4,  // an hl_diary_totals, of all earlier episodes
    HL_ENTRY_EPISODE = 5, // an hl_msg_logged_episode

    // Plus the kind: an episode that ended, and whose length fits in 24 bits. Nearly all are such.
    HL_ENTRY_SHORT_EPISODE = 16,
};

// Starts a session's entries in a segment, or updates the session.
typedef struct __attribute__((packed)) {
    hl_msg_diary_session session; // what the host is told
    hl_store_flags flags;         // as in an episode's metadata, but 0 if nobody had enrolled
} hl_session_entry;

// The bytes of data in an entry of this type, or 0 if there is no such type.
uint16_t hl_diary_entry_size(uint8_t type);

// Writes an episode's entry to `data`, in the shortest form that holds it, and returns its type.
uint8_t hl_episode_pack(const hl_msg_logged_episode *episode, uint8_t data[sizeof *episode]);

// Reads an episode's entry of either form. False if the entry is of another type.
bool hl_episode_unpack(const hl_record *entry, hl_msg_logged_episode *episode);

#endif
