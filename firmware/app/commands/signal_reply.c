#include "commands/signal_reply.h"

#include <string.h>

#include "heartlock.h"

#define ROOM_FOR_BEATS (HL_CHUNK_BEATS_MAX * HL_RECORD_SIZE(hl_msg_beat))

// Reads the next sample, skipping end marks, which take no time.
static bool next_sample(hl_chunk_reader *reader, int32_t *sample) {
    while (hl_chunk_next(reader, sample)) {
        if (*sample != HL_SAMPLE_END) {
            return true;
        }
    }
    return false;
}

uint32_t hl_reply_add_signal(hl_reply *reply, const hl_chunk *chunk, uint32_t from,
                             uint32_t origin) {
    hl_chunk_reader reader = {.bytes = chunk->bytes, .left = chunk->size};
    int32_t sample;
    for (uint32_t time = chunk->time; time != from && next_sample(&reader, &sample); time++) {
    }
    uint32_t sent = 0;
    while (hl_reply_room(reply) >= HL_RECORD_SIZE(hl_msg_signal) + ROOM_FOR_BEATS) {
        hl_msg_signal signal = {.time = from + sent - origin};
        while (signal.count < HL_SIGNAL_SAMPLES_MAX && next_sample(&reader, &sample)) {
            memcpy(&signal.samples[signal.count++ * sizeof sample], &sample, sizeof sample);
        }
        if (signal.count == 0) {
            break;
        }
        hl_reply_add(reply, HL_TAG_SIGNAL, &signal, sizeof signal);
        sent += signal.count;
    }
    return sent;
}
