// Lives a wearable's life again and again, each time with every counter a little further from its
// wrap, and holds all that a host would see equal to a life that began at zero.
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "rig/life.h"
#include "security/access.h"
#include "util/crc32.h"
#include "util/intervals.h"

#define STEPS_MAX 128
#define LIVES 12

// Each life's distance from the wrap grows by these.
#define SAMPLES_PER_LIFE 2521U
#define CHUNKS_PER_LIFE 5U

static life story;
static uint32_t distance; // 0 for the life that begins at zero
static bool is_first_boot;
static uint32_t expected[STEPS_MAX];
static size_t step;

static void wind_store_on(hl_store *store) {
    store->user_store.log.sequence = -distance;
    store->user_store.latest_enrolment = 0xFFFFFFU - distance % 3;
    store->episode_store.counts.stored = -(1 + distance % 6);
    for (size_t i = 0; i < HL_EPISODE_LOGS; i++) {
        hl_episode_log *episode_log = &store->episode_store.logs[i];
        episode_log->log.sequence = -distance;
        episode_log->counts_segment = episode_log->log.sequence - 1;
        episode_log->latest_strip = -256U * (1 + distance % 4);
    }
}

static void wind_on(rig *it) {
    hl_device *device = &it->app.device;
    const uint32_t time = -distance * SAMPLES_PER_LIFE;
    hl_recording *now = &device->pipeline.monitor.recording;
    now->start = now->end = now->last_sign_of_life = now->history.now = time;
    device->ecg_buffer.newest = -distance * CHUNKS_PER_LIFE;
    hl_ecg_buffer_begin(&device->ecg_buffer, time);
    device->port_ms = it->milliseconds = time * HL_MILLISECONDS_PER_SAMPLE + 1000 * distance;
    if (is_first_boot && distance > 0) {
        wind_store_on(&device->store);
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

static void compare_step(void) {
    static rig copy;
    const hl_device *device = &story.rig.app.device;
    const hl_lock_state state = hl_access_state(device);
    uint32_t digest = 0;
    add(&digest, &state, sizeof state);
    add(&digest, &device->lock, sizeof device->lock);
    add(&digest, &device->clock, sizeof device->clock);
    add(&digest, &device->pipeline.verdict.score, sizeof device->pipeline.verdict.score);
    add_episodes(&digest, &device->store.episode_store);
    assert(step < STEPS_MAX && (distance == 0 || digest == expected[step]));
    expected[step++] = digest;

    memcpy(copy.flash.bytes, story.rig.flash.bytes, story.rig.flash.size);
    life_check(&story, &copy);
}

// Takes the recordings, and prints how many steps were compared.
int main(int count, char **arguments) {
    assert(count == 5);
    life_prepare(&story, &arguments[1]);
    story.rig.shape = &like_nrf52840;
    story.after_boot = wind_on;
    story.after_step = compare_step;
    size_t compared = 0;
    for (distance = 0; distance <= LIVES; distance++) {
        step = 0;
        is_first_boot = true;
        rig_erase_flash(&story.rig);
        life_live(&story);
        compared += distance > 0 ? step : 0;
    }
    printf("%zu\n", compared);
    return 0;
}
