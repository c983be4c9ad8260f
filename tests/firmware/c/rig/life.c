#include "life.h"

#include <assert.h>
#include <string.h>

#define DEFAULT_PAUSE_MS 3000
#define SETTINGS_CHANGES 60

void life_prepare(life *story, char **paths) {
    story->wearer = rig_read(paths[0]);
    story->guest = rig_read(paths[1]);
    story->pauses = rig_read(paths[2]);
    story->odd_beats = rig_read(paths[3]);
}

static void acknowledge(life *story) {
    story->told = story->next;
    rig_settle(&story->rig);
    if (story->after_step != NULL) {
        story->after_step();
    }
}

static void ask(life *story, hl_command command, const void *payload, size_t size) {
    const hl_app_status status = rig_ask(&story->rig, command, payload, size);
    assert(status == HL_STATUS_OK);
}

static void reboot(life *story) {
    rig_boot(&story->rig);
    rig_settle(&story->rig);
    if (story->after_boot != NULL) {
        story->after_boot(&story->rig);
    }
}

// Plays a second at a time, and polls, until the job has this result.
static void follow_job(life *story, recording ecg, hl_tag tag, void *result, size_t size) {
    for (size_t done = 0; !rig_found(&story->rig, tag, result, size); done += HL_SAMPLE_RATE) {
        assert(done + HL_SAMPLE_RATE <= ecg.count);
        rig_play(&story->rig, &ecg.samples[done], HL_SAMPLE_RATE);
        ask(story, HL_COMMAND_POLL, NULL, 0);
    }
}

static void enrol(life *story, uint8_t user) {
    const hl_msg_enrol request = {{(char)('0' + user)}};
    story->told.was_erased = story->next.was_erased = false;
    ask(story, HL_COMMAND_ENROL, &request, sizeof request);
    story->next.key =
        story->told.users == 0 ? (uint8_t)(story->rig.keys_made + 1) : story->told.key;
    story->next.users |= user;
    hl_msg_enrolment result;
    follow_job(story, user == WEARER ? story->wearer : story->guest, HL_TAG_ENROLMENT, &result,
               sizeof result);
    assert(result.outcome == HL_OUTCOME_ACCEPTED);
    hl_msg_key key;
    if (rig_found(&story->rig, HL_TAG_KEY, &key, sizeof key)) {
        story->next.key = key.key[0];
    }
    acknowledge(story);
}

static void attempt(life *story, recording ecg, bool is_user) {
    const hl_msg_verify anyone = {{0}};
    rig_play(&story->rig, &ecg.samples[ecg.count - 1000], 1000); // the last wearer's beats pass
    story->next.failed_attempts++;
    ask(story, HL_COMMAND_VERIFY, &anyone, sizeof anyone);
    acknowledge(story);
    story->next.failed_attempts = is_user ? 0 : story->told.failed_attempts;
    hl_msg_verdict verdict;
    follow_job(story, ecg, HL_TAG_VERDICT, &verdict, sizeof verdict);
    assert(verdict.outcome == (is_user ? HL_OUTCOME_ACCEPTED : HL_OUTCOME_REJECTED));
    acknowledge(story);
}

static void unlock(life *story) {
    hl_msg_unlock request;
    memset(request.key, story->told.key, sizeof request.key);
    story->next.failed_attempts = 0;
    ask(story, HL_COMMAND_UNLOCK, &request, sizeof request);
    acknowledge(story);
}

static void configure(life *story, uint16_t pause_ms) {
    hl_msg_settings settings = story->rig.app.device.store.user_store.state.settings;
    settings.pause_ms = story->next.pause_ms = pause_ms;
    ask(story, HL_COMMAND_CONFIGURE, &settings, sizeof settings);
    acknowledge(story);
}

// An episode counts as told as soon as a host could have listed it.
static void monitor(life *story, recording ecg) {
    const uint32_t *stored = &story->rig.app.device.store.episode_store.counts.stored;
    const uint32_t before = story->told.episodes;
    for (size_t done = 0; done + HL_BLOCK <= ecg.count; done += HL_BLOCK) {
        const uint32_t number = *stored;
        rig_play(&story->rig, &ecg.samples[done], HL_BLOCK);
        story->told.episodes = story->next.episodes += *stored != number;
    }
    assert(story->told.episodes > before);
    acknowledge(story);
}

static void remove_user(life *story, uint8_t user) {
    const hl_msg_remove request = {{(char)('0' + user)}};
    story->next.users &= (uint8_t)~user;
    ask(story, HL_COMMAND_REMOVE, &request, sizeof request);
    acknowledge(story);
}

static void renew_key(life *story) {
    story->next.key = (uint8_t)(story->rig.keys_made + 1);
    ask(story, HL_COMMAND_NEW_KEY, NULL, 0);
    story->next.key = story->rig.keys_made;
    acknowledge(story);
}

static void erase(life *story) {
    story->next = (facts){.pause_ms = DEFAULT_PAUSE_MS, .was_erased = true};
    ask(story, HL_COMMAND_ERASE, NULL, 0);
    acknowledge(story);
}

void life_live(life *story) {
    story->told = story->next = (facts){.pause_ms = DEFAULT_PAUSE_MS};
    story->rig.keys_made = 0;
    reboot(story);
    enrol(story, WEARER);
    monitor(story, story->pauses);
    monitor(story, story->odd_beats);
    reboot(story);
    attempt(story, story->guest, false);
    attempt(story, story->guest, false);
    attempt(story, story->wearer, true);
    unlock(story);
    enrol(story, GUEST);
    for (uint16_t change = 0; change < SETTINGS_CHANGES; change++) {
        configure(story, (uint16_t)(2900 + change));
    }
    renew_key(story);
    remove_user(story, GUEST);
    monitor(story, story->pauses);
    reboot(story);
    attempt(story, story->guest, false);
    erase(story);
    enrol(story, GUEST);
}
