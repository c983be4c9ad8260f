// Reruns the scenario with every counter near overflow, a little further from it each time, and
// checks that all that a host would see equals a run whose counters began at zero.
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "harness/scenario.h"
#include "security/access.h"
#include "util/crc32.h"
#include "util/intervals.h"

#define STEPS_MAX 128
#define RUNS 12

// Each run starts this much further from overflow than the last.
#define SAMPLES_PER_RUN 2521U
#define CHUNKS_PER_RUN 5U

static scenario run;
static uint32_t distance; // 0 for the reference run, whose counters begin at zero
static bool is_first_boot;
static uint32_t expected[STEPS_MAX];
static size_t step;

static void set_store_near_wrap(hl_store *store) {
    store->user_store.log.sequence = -distance;
    store->user_store.latest_enrolment = 0xFFFFFFU - distance % 3;
    store->episode_store.counts.stored = -(1 + distance % 6);
    for (size_t i = 0; i < HL_EPISODE_LOGS; i++) {
        hl_episode_log *episode_log = &store->episode_store.logs[i];
        episode_log->log.sequence = -distance;
        episode_log->counts_segment = episode_log->log.sequence - 1;
        episode_log->latest_strip = -256U * (1 + distance % 4);
    }
    for (size_t i = 0; i < HL_DIARY_LOGS; i++) {
        store->diary.logs[i].log.sequence = -distance;
        store->diary.logs[i].session_segment = store->diary.totals_segment = -distance - 1;
    }
}

static void set_near_wrap(harness *fixture) {
    hl_device *device = &fixture->app.device;
    const uint32_t time = -distance * SAMPLES_PER_RUN;
    hl_recording *now = &device->pipeline.monitor.recording;
    now->start = now->end = now->last_beat_time = now->ring.now = time;
    now->vf.asleep_until = now->vf.awake_until = time;
    for (size_t kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        now->episodes[kind].last_end = time;
    }
    device->ecg_buffer.newest = -distance * CHUNKS_PER_RUN;
    hl_ecg_buffer_begin(&device->ecg_buffer, time);
    device->port_ms = fixture->milliseconds = time * HL_MILLISECONDS_PER_SAMPLE + 1000 * distance;
    if (is_first_boot && distance > 0) {
        set_store_near_wrap(&device->store);
    }
    is_first_boot = false;
}

static void add(uint32_t *digest, const void *data, size_t size) {
    const uint32_t both[] = {*digest, hl_crc32(data, size)};
    *digest = hl_crc32(both, sizeof both);
}

static void add_episodes(uint32_t *digest, const hl_episode_store *episode_store) {
    hl_stored_episode stored;
    for (uint32_t number = episode_store->counts.stored;
         hl_episode_store_find(episode_store, number, &stored);
         number = stored.metadata.episode.number - 1) {
        hl_msg_stored_episode episode = stored.metadata.episode;
        episode.number = 0;
        add(digest, &episode, sizeof episode);
        for (uint32_t place = 0; place < episode.strip_length;) {
            const hl_chunk *chunk = hl_episode_store_chunk_at(&stored, place);
            const size_t skipped = offsetof(hl_chunk, length);
            add(digest, &chunk->length, HL_CHUNK_PREFIX_SIZE - skipped + chunk->size);
            place += chunk->length;
        }
    }
    add(digest, episode_store->counts.dropped, sizeof episode_store->counts.dropped);
}

// A session's number of earlier strips is the one field that must differ between the runs.
static void add_diary(uint32_t *digest, const hl_diary_store *diary) {
    for (size_t part = 0; part < HL_DIARY_LOGS; part++) {
        for (hl_record entry = {0}; hl_log_next(&diary->logs[part].log, &entry);) {
            const bool is_session = entry.type == HL_ENTRY_SESSION;
            const size_t skipped = is_session ? offsetof(hl_msg_diary_session, reset_clock_ms) : 0;
            add(digest, &entry.data[skipped], entry.size - skipped);
        }
    }
}

static void compare_step(void) {
    static harness copy;
    const hl_device *device = &run.harness.app.device;
    const hl_lock_state state = hl_access_state(device);
    uint32_t digest = 0;
    add(&digest, &state, sizeof state);
    add(&digest, &device->lock, sizeof device->lock);
    add(&digest, &device->clock, sizeof device->clock);
    add(&digest, &device->pipeline.verdict.score, sizeof device->pipeline.verdict.score);
    add_episodes(&digest, &device->store.episode_store);
    add_diary(&digest, &device->store.diary);
    assert(step < STEPS_MAX && (distance == 0 || digest == expected[step]));
    expected[step++] = digest;

    memcpy(copy.flash.bytes, run.harness.flash.bytes, run.harness.flash.size);
    scenario_check(&run, &copy);
}

// Takes the recordings, and prints how many steps were compared.
int main(int count, char **arguments) {
    assert(count == 5);
    scenario_prepare(&run, &arguments[1]);
    run.harness.shape = &like_nrf52840;
    run.after_boot = set_near_wrap;
    run.after_step = compare_step;
    size_t compared = 0;
    for (distance = 0; distance <= RUNS; distance++) {
        step = 0;
        is_first_boot = true;
        harness_erase_flash(&run.harness);
        scenario_run(&run);
        compared += distance > 0 ? step : 0;
    }
    printf("%zu\n", compared);
    return 0;
}
