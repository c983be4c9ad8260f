#include "scenario.h"

#include <assert.h>
#include <string.h>

#define DEFAULT_PAUSE_MS 3000
#define SETTINGS_CHANGES 60
#define FIRST_CHANGED_PAUSE_MS 2900
#define FLUSH_SAMPLES (4 * HL_SAMPLE_RATE)
#define SAVE_INTERVAL (32 * HL_BLOCK) // samples; a short trend bin each time
#define PAUSES_PER_RECORDING 3

void scenario_prepare(scenario *run, char **paths) {
    run->wearer = harness_read_recording(paths[0]);
    run->guest = harness_read_recording(paths[1]);
    run->pauses = harness_read_recording(paths[2]);
    run->odd_beats = harness_read_recording(paths[3]);
}

static void acknowledge(scenario *run) {
    run->acknowledged = run->pending;
    harness_run_until_idle(&run->harness);
    if (run->after_step != NULL) {
        run->after_step();
    }
}

static void ask(scenario *run, hl_command command, const void *payload, size_t size) {
    const hl_app_status status = harness_request(&run->harness, command, payload, size);
    assert(status == HL_STATUS_OK);
}

static void reboot(scenario *run) {
    harness_boot(&run->harness);
    harness_run_until_idle(&run->harness);
    if (run->after_boot != NULL) {
        run->after_boot(&run->harness);
    }
}

// Plays a second at a time, and polls, until the job has this result.
static void follow_job(scenario *run, recording ecg, hl_tag tag, void *result, size_t size) {
    for (size_t done = 0; !harness_find_record(&run->harness, tag, result, size);
         done += HL_SAMPLE_RATE) {
        assert(done + HL_SAMPLE_RATE <= ecg.count);
        harness_play(&run->harness, &ecg.samples[done], HL_SAMPLE_RATE);
        ask(run, HL_COMMAND_POLL, NULL, 0);
    }
}

static void enrol(scenario *run, uint8_t user) {
    const hl_msg_enrol request = {{(char)('0' + user)}};
    run->acknowledged.was_erased = run->pending.was_erased = false;
    ask(run, HL_COMMAND_ENROL, &request, sizeof request);
    run->pending.key = run->acknowledged.users == 0 ? (uint8_t)(run->harness.keys_made + 1)
                                                    : run->acknowledged.key;
    run->pending.users |= user;
    run->pending.guest_visits = user == GUEST;
    hl_msg_enrolment result;
    follow_job(run, user == WEARER ? run->wearer : run->guest, HL_TAG_ENROLMENT, &result,
               sizeof result);
    assert(result.outcome == HL_OUTCOME_ACCEPTED);
    hl_msg_key key;
    if (harness_find_record(&run->harness, HL_TAG_KEY, &key, sizeof key)) {
        run->pending.key = key.key[0];
    }
    acknowledge(run);
}

static void add_guests_visit(scenario *run) {
    const hl_msg_add_visit request = {{'0' + GUEST}};
    ask(run, HL_COMMAND_ADD_VISIT, &request, sizeof request);
    run->pending.guest_visits++;
    hl_msg_enrolment result;
    follow_job(run, run->guest, HL_TAG_ENROLMENT, &result, sizeof result);
    assert(result.outcome == HL_OUTCOME_ACCEPTED);
    acknowledge(run);
}

static void attempt(scenario *run, recording ecg, bool is_user) {
    const hl_msg_verify anyone = {{0}};
    harness_play(&run->harness, &ecg.samples[ecg.count - FLUSH_SAMPLES],
                 FLUSH_SAMPLES); // flush out the previous wearer's beats
    run->pending.failed_attempts++;
    ask(run, HL_COMMAND_VERIFY, &anyone, sizeof anyone);
    acknowledge(run);
    run->pending.failed_attempts = is_user ? 0 : run->acknowledged.failed_attempts;
    hl_msg_verdict verdict;
    follow_job(run, ecg, HL_TAG_VERDICT, &verdict, sizeof verdict);
    assert(verdict.outcome == (is_user ? HL_OUTCOME_ACCEPTED : HL_OUTCOME_REJECTED));
    acknowledge(run);
}

static void unlock(scenario *run) {
    hl_msg_unlock request;
    memset(request.key, run->acknowledged.key, sizeof request.key);
    run->pending.failed_attempts = 0;
    ask(run, HL_COMMAND_UNLOCK, &request, sizeof request);
    acknowledge(run);
}

static void configure(scenario *run, uint16_t pause_ms) {
    hl_msg_settings settings = run->harness.app.device.store.user_store.state.settings;
    settings.pause_ms = run->pending.pause_ms = pause_ms;
    ask(run, HL_COMMAND_CONFIGURE, &settings, sizeof settings);
    acknowledge(run);
}

// An episode counts as acknowledged as soon as a host could have listed it.
static void monitor(scenario *run, recording ecg) {
    const uint32_t *stored = &run->harness.app.device.store.episode_store.counts.stored;
    const uint32_t before = run->acknowledged.episodes;
    for (size_t done = 0; done + HL_BLOCK <= ecg.count; done += HL_BLOCK) {
        const uint32_t number = *stored;
        harness_play(&run->harness, &ecg.samples[done], HL_BLOCK);
        run->acknowledged.episodes = run->pending.episodes += *stored != number;
        if (done % SAVE_INTERVAL == 0) {
            ask(run, HL_COMMAND_SAVE, NULL, 0);
        }
    }
    assert(run->acknowledged.episodes > before);
    acknowledge(run);
}

static void monitor_pauses(scenario *run) {
    const hl_diary_totals *totals = &run->harness.app.device.store.diary.totals;
    const uint32_t before = totals->kinds[HL_EPISODE_PAUSE].count;
    monitor(run, run->pauses);
    assert(totals->kinds[HL_EPISODE_PAUSE].count == before + PAUSES_PER_RECORDING);
}

static void press_button(scenario *run) {
    run->harness.is_pressed = true;
    run->pending.presses++;
    harness_play(&run->harness, run->wearer.samples, HL_BLOCK);
    acknowledge(run);
    monitor(run, (recording){&run->wearer.samples[HL_BLOCK], 5 * FLUSH_SAMPLES});
}

// The power fails in a pause, which the next start must log.
static void interrupt_pause(scenario *run) {
    const hl_device *device = &run->harness.app.device;
    const hl_ongoing *pause = &device->diary.ongoing[HL_EPISODE_PAUSE];
    for (size_t done = 0; !pause->is_under_way || pause->saved_length == 0; done += HL_BLOCK) {
        assert(done + HL_BLOCK <= run->pauses.count);
        harness_play(&run->harness, &run->pauses.samples[done], HL_BLOCK);
    }
    const uint32_t before = device->store.diary.totals.kinds[HL_EPISODE_PAUSE].count;
    reboot(run);
    assert(device->store.diary.totals.kinds[HL_EPISODE_PAUSE].count == before + 1);
}

static void remove_user(scenario *run, uint8_t user) {
    const hl_msg_remove request = {{(char)('0' + user)}};
    run->pending.users &= (uint8_t)~user;
    ask(run, HL_COMMAND_REMOVE, &request, sizeof request);
    acknowledge(run);
}

static void renew_key(scenario *run) {
    run->pending.key = (uint8_t)(run->harness.keys_made + 1);
    ask(run, HL_COMMAND_NEW_KEY, NULL, 0);
    run->pending.key = run->harness.keys_made;
    acknowledge(run);
}

static void erase(scenario *run) {
    run->pending = (expected_state){.pause_ms = DEFAULT_PAUSE_MS, .was_erased = true};
    ask(run, HL_COMMAND_ERASE, NULL, 0);
    acknowledge(run);
}

void scenario_run(scenario *run) {
    run->acknowledged = run->pending = (expected_state){.pause_ms = DEFAULT_PAUSE_MS};
    run->harness.keys_made = 0;
    reboot(run);
    enrol(run, WEARER);
    monitor_pauses(run);
    monitor(run, run->odd_beats);
    reboot(run);
    attempt(run, run->guest, false);
    attempt(run, run->guest, false);
    attempt(run, run->wearer, true);
    unlock(run);
    enrol(run, GUEST);
    add_guests_visit(run);
    for (uint16_t change = 0; change < SETTINGS_CHANGES; change++) {
        configure(run, (uint16_t)(FIRST_CHANGED_PAUSE_MS + change));
    }
    renew_key(run);
    remove_user(run, GUEST);
    monitor_pauses(run);
    press_button(run);
    interrupt_pause(run);
    attempt(run, run->guest, false);
    erase(run);
    enrol(run, GUEST);
}
