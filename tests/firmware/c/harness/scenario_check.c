// The invariants of the scenario's flash, which must hold after a power cut at any moment.
#include <assert.h>
#include <string.h>

#include "scenario.h"
#include "scheduler.h"
#include "security/access.h"
#include "wearable/state.h"

#define EITHER(run, field, value)                                                                  \
    ((value) == (run)->acknowledged.field || (value) == (run)->pending.field)
#define STRIP_LENGTH_MAX (60 * HL_SAMPLE_RATE)
#define LEAD_IN (8 * HL_SAMPLE_RATE)
#define COMPARED_LENGTH (15 * HL_SAMPLE_RATE)
#define BYTES_AFTER_ERASE_MAX 600

static size_t unpack(hl_chunk_reader reader, int32_t *samples) {
    size_t count = 0;
    while (hl_chunk_next(&reader, &samples[count])) {
        count++;
    }
    return count;
}

static bool holds(recording ecg, const int32_t *samples, size_t count) {
    for (size_t at = 0; at + count <= ecg.count; at++) {
        if (ecg.samples[at] == samples[0] &&
            memcmp(&ecg.samples[at], samples, count * sizeof *samples) == 0) {
            return true;
        }
    }
    return false;
}

// A visit's signal is an unbroken part of the recording: its start, unless it has been shortened.
static void check_visit(const hl_user_store *user_store, hl_visit visit, recording ecg) {
    static int32_t signal[HL_ENROLMENT_CHUNKS_MAX * HL_CHUNK_SIZE + 1];
    size_t length = 0;
    assert(visit.first_chunk < visit.end_chunk);
    for (uint16_t index = visit.first_chunk; index < visit.end_chunk; index++) {
        hl_chunk_reader reader;
        assert(hl_user_store_open_chunk(user_store, visit.enrolment, (uint8_t)index, &reader));
        length += unpack(reader, &signal[length]);
    }
    ecg.count = visit.first_chunk == 0 ? length : ecg.count;
    assert(holds(ecg, signal, length));
}

static uint8_t check_users(const scenario *run, const hl_user_store *user_store) {
    uint8_t users = 0;
    for (size_t i = 0; i < user_store->user_count; i++) {
        const hl_user *user = user_store->users[i];
        const uint8_t who = (uint8_t)(user->name[0] - '0');
        const hl_visits visits = hl_user_visits(user);
        assert(user->beats == HL_ENROL_BEATS * visits.count);
        assert(who == WEARER ? visits.count == 1 : EITHER(run, guest_visits, visits.count));
        for (size_t visit = 0; visit < visits.count; visit++) {
            check_visit(user_store, visits.each[visit], who == WEARER ? run->wearer : run->guest);
        }
        users |= who;
    }
    return users;
}

// Checks that the strip is complete and, for a pause, that from 8 s before the onset it equals what
// was played.
static void check_episode(const scenario *run, const hl_stored_episode *stored) {
    static int32_t strip[STRIP_LENGTH_MAX];
    const hl_msg_stored_episode *episode = &stored->metadata.episode;
    uint32_t length = 0;
    while (length < episode->strip_length) {
        const hl_chunk *chunk = hl_episode_store_chunk_at(stored, length);
        assert(chunk != NULL);
        length += (uint32_t)unpack((hl_chunk_reader){chunk->bytes, chunk->size, 0}, &strip[length]);
    }
    assert(length == episode->strip_length && episode->lead_in >= LEAD_IN);
    const int32_t *lead_in = &strip[episode->lead_in - LEAD_IN];
    if (episode->kind == HL_EPISODE_PAUSE) {
        assert(holds(run->pauses, lead_in, COMPARED_LENGTH));
    }
}

static uint32_t check_episodes(const scenario *run, const hl_episode_store *episode_store,
                               bool may_be_erased) {
    uint32_t count = 0;
    hl_stored_episode stored;
    for (uint32_t number = episode_store->counts.stored;
         hl_episode_store_find(episode_store, number, &stored);
         number = stored.metadata.episode.number - 1) {
        assert(count > 0 || stored.metadata.episode.number == episode_store->counts.stored);
        check_episode(run, &stored);
        count++;
    }
    assert(may_be_erased || run->acknowledged.episodes == 0 || count > 0);
    return count;
}

static bool opens_with(harness *copy, uint8_t key) {
    hl_msg_unlock request;
    memset(request.key, key, sizeof request.key);
    return harness_request(copy, HL_COMMAND_UNLOCK, &request, sizeof request) == HL_STATUS_OK;
}

// After an erase, only the segments' headers and the default records may be left.
static void check_wiped(const harness *copy) {
    size_t written = 0;
    for (size_t i = 0; i < copy->flash.size; i++) {
        written += copy->flash.bytes[i] != ERASED;
    }
    assert(written < BYTES_AFTER_ERASE_MAX);
}

static void check_state(const scenario *run, harness *copy) {
    hl_device *device = &copy->app.device;
    const hl_user_store *user_store = &device->store.user_store;
    const bool was_erasing = hl_store_is_erasing(&device->store);
    assert(!hl_access_is_open(device) || run->acknowledged.users == 0 || run->pending.users == 0);
    assert(!was_erasing || !hl_access_is_open(device));
    while (hl_store_needs_maintenance(&device->store)) {
        hl_device_work(device);
    }
    assert(hl_store_status(&device->store) == HL_STATUS_OK);

    const uint8_t users = check_users(run, user_store);
    const bool is_erased = run->pending.was_erased && users == 0;
    const uint32_t episodes = check_episodes(run, &device->store.episode_store, is_erased);
    assert(EITHER(run, users, users));
    assert(EITHER(run, pause_ms, user_store->state.settings.pause_ms));
    assert(EITHER(run, failed_attempts, user_store->state.failed_attempts));
    assert(hl_access_is_open(device) == (users == 0));
    if (is_erased) {
        assert(episodes == 0);
        if (run->harness.flash.wear == WEAR_NONE) {
            check_wiped(copy);
        }
    } else if (run->after_boot == NULL) {
        assert(device->store.episode_store.counts.stored >= run->acknowledged.episodes);
    }
    scenario_check_diary(run, copy, is_erased);
    if (users != 0) {
        const hl_msg_read_diary trend = {0};
        assert(harness_request(copy, HL_COMMAND_DIARY, &trend, sizeof trend) == HL_STATUS_LOCKED);
        assert(harness_request(copy, HL_COMMAND_COUNTS, NULL, 0) == HL_STATUS_LOCKED);
        assert(opens_with(copy, run->acknowledged.key) || opens_with(copy, run->pending.key));
    }

    // The store must still accept writes.
    hl_msg_settings settings = user_store->state.settings;
    settings.run_beats++;
    assert(harness_request(copy, HL_COMMAND_CONFIGURE, &settings, sizeof settings) == HL_STATUS_OK);
}

void scenario_check(const scenario *run, harness *copy) {
    const hl_wearable_state saved = hl_wearable;
    copy->shape = run->harness.shape;
    harness_boot(copy);
    check_state(run, copy);
    hl_wearable = saved;
}
