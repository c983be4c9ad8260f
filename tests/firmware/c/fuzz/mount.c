// Any bytes in flash. The device must mount them, serve what it finds, and still be able to erase.
#include <assert.h>
#include <string.h>

#include "../harness/harness.h"
#include "security/access.h"

#define K 1024U
#define EPISODES_MAX 4
#define DIARY_REPLIES_MAX 10

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const geometry tiny = {{{K, 2 * K, 4}, {K, K, 3}, {K, K, 2}, {K / 4, K / 4, 2}, {K, K, 2}}};
static harness fixture;

static void read_episodes(void) {
    hl_msg_counts counts = {0};
    harness_request(&fixture, HL_COMMAND_COUNTS, NULL, 0);
    harness_find_record(&fixture, HL_TAG_COUNTS, &counts, sizeof counts);
    hl_msg_stored_episode episode = {.number = counts.stored + 1};
    for (int i = 0; i < EPISODES_MAX; i++) {
        const hl_msg_find_episode older = {episode.number - 1};
        harness_request(&fixture, HL_COMMAND_EPISODE, &older, sizeof older);
        if (harness_find_record(&fixture, HL_TAG_STORED_EPISODE, &episode, sizeof episode)) {
            const hl_msg_read_strip strip = {episode.number, episode.strip_length / 2};
            harness_request(&fixture, HL_COMMAND_STRIP, &strip, sizeof strip);
        }
    }
}

static void read_diary(void) {
    for (uint8_t part = 0; part < HL_DIARY_LOGS; part++) {
        hl_msg_diary_position position = {0};
        int replies = 0;
        do {
            assert(replies++ < DIARY_REPLIES_MAX);
            const hl_msg_read_diary next = {part, position.segment, position.offset};
            harness_request(&fixture, HL_COMMAND_DIARY, &next, sizeof next);
        } while (harness_find_record(&fixture, HL_TAG_DIARY_POSITION, &position, sizeof position));
    }
}

static void write_diary(hl_store *store) {
    const hl_session_entry session = {.session = {.number = 1, .reset_clock_ms = 1}};
    const hl_msg_trend_bin bin = {.normal = 300, .seconds = 300};
    const hl_msg_press press = {7};
    hl_msg_logged_episode episode = {.length = 9, .heart_rate = 9, .kind = HL_EPISODE_BRADYCARDIA};
    while (hl_store_add_bin(store, &session, &bin) == HL_STATUS_BUSY) {
    }
    hl_store_add_press(store, &session, &press);
    for (episode.ending = HL_ENDING_ENDED; episode.ending <= HL_ENDING_INTERRUPTED;
         episode.ending++) {
        while (hl_store_log_episode(store, &session, &episode) == HL_STATUS_BUSY) {
        }
    }
    hl_store_save_progress(store, &session, &episode);
}

// Writes valid records for the fuzzer to damage: users, episodes, counts and the diary.
static void write_base(void) {
    hl_store *store = &fixture.app.device.store;
    const int16_t features[HL_FEATURES_MAX] = {1};
    const hl_chunk chunk = {.length = 40, .size = 40, .beat_count = 1, .bytes = {200, 3}};
    hl_user user = {.name = "a", .enrolment = 1, .feature_count = 2, .chunks = 1, .beats = 8};
    hl_episode_metadata metadata = {.chunks = 1, .episode = {.strip_length = 40}};
    const hl_episode_length length = {.length = 9};
    hl_user_store_new_enrolment(&store->user_store);
    while (hl_user_store_add_chunk(&store->user_store, 1, 0, &chunk) == HL_STATUS_BUSY) {
    }
    hl_visits visits = {0};
    hl_visits_add(&visits, user.enrolment, user.chunks);
    hl_user_store_add_user(&store->user_store, &user, features, &visits);
    user.name[0] = 'b';
    user.enrolment++;
    hl_visits_add(&visits, user.enrolment, user.chunks);
    hl_user_store_add_user(&store->user_store, &user, features, &visits);
    for (hl_stored_kind kind = HL_KIND_ANOMALY - 1; kind <= HL_KIND_ANOMALY; kind++) {
        const uint32_t strip = hl_episode_store_new_strip(&store->episode_store, kind);
        while (hl_episode_store_add_chunk(&store->episode_store, kind, strip, 0, &chunk) ==
               HL_STATUS_BUSY) {
        }
        hl_episode_store_add_metadata(&store->episode_store, kind, strip, &metadata);
        hl_episode_store_add_length(&store->episode_store, metadata.episode.number, &length);
        hl_episode_store_count_dropped(&store->episode_store, kind);
    }
    hl_episode_store_add_backdate(&store->episode_store, 0, 1);
    hl_episode_store_save_counts(&store->episode_store);
    write_diary(store);
    harness_run_until_idle(&fixture);
}

// Each patch is a block of 256 bytes, a place in it, a length, and that many bytes.
static void apply_patches(const uint8_t *data, size_t size) {
    for (size_t at = 0; at + 3 < size;) {
        const size_t place = (data[at] * 256U + data[at + 1]) % fixture.flash.size;
        size_t length = 1U + data[at + 2] % 64;
        at += 3;
        length = length < size - at ? length : size - at;
        length = length < fixture.flash.size - place ? length : fixture.flash.size - place;
        memcpy(&fixture.flash.bytes[place], &data[at], length);
        at += length;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static uint8_t base[FLASH_SIZE_MAX];
    if (fixture.shape == NULL) {
        fixture.shape = &tiny;
        harness_erase_flash(&fixture);
        harness_boot(&fixture);
        write_base();
        memcpy(base, fixture.flash.bytes, fixture.flash.size);
    }
    memcpy(fixture.flash.bytes, base, fixture.flash.size);
    apply_patches(data, size);
    harness_boot(&fixture);
    harness_run_until_idle(&fixture);
    hl_device *device = &fixture.app.device;
    assert(device->store.user_store.user_count == 0 || !hl_access_is_open(device));

    const hl_msg_remove user = {"a"};
    hl_lock_open(&device->lock, HL_LOCK_STATE_KEYED, HL_LOCK_AFTER_S_DEFAULT);
    harness_request(&fixture, HL_COMMAND_INFO, NULL, 0);
    read_episodes();
    read_diary();
    harness_request(&fixture, HL_COMMAND_REMOVE, &user, sizeof user);
    harness_run_until_idle(&fixture);

    assert(harness_request(&fixture, HL_COMMAND_ERASE, NULL, 0) == HL_STATUS_OK);
    harness_run_until_idle(&fixture);
    harness_boot(&fixture);
    assert(hl_access_state(device) == HL_LOCK_STATE_NOBODY_ENROLLED);
    return 0;
}
