// Turns the monitor's events into the items of the diary.
#include "recording/diary.h"

#include "recording/recorder_limits.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

#define REVIEW_INTERVAL HL_SAMPLE_RATE

static uint32_t now_of(const hl_diary *diary) {
    return diary->recorder->ecg_buffer->now;
}

void hl_diary_begin(hl_diary *diary, hl_store *store, const hl_recorder *recorder, uint8_t cause) {
    const uint32_t now = recorder->ecg_buffer->now;
    *diary = (hl_diary){.store = store,
                        .recorder = recorder,
                        .session = {.number = hl_diary_store_next_session(&store->diary),
                                    .strips_before = store->episode_store.counts.stored,
                                    .cause = cause},
                        .press_credit = HL_PRESS_CREDIT_MAX,
                        .reviewed_time = now};
    hl_trend_begin(&diary->trend, now, hl_recorder_uptime_at(recorder, now));
    for (size_t kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        diary->ongoing[kind].credit = HL_PROGRESS_CREDIT_MAX;
    }
}

// The uptime is the recorder's own, so that the host can match the episode to its strip.
static void begin_episode(hl_diary *diary, uint8_t kind, uint32_t start) {
    hl_ongoing *ongoing = &diary->ongoing[kind];
    const uint64_t uptime_ms = hl_recorder_onset_uptime(diary->recorder, kind, start);
    ongoing->episode = (hl_msg_logged_episode){
        .ticks = hl_ticks_of(uptime_ms), .kind = kind, .ending = HL_ENDING_UNDER_WAY};
    ongoing->saved_length = 0;
    ongoing->is_under_way = true;
}

// `event` is an HL_EVENT_EPISODE, of an episode that has ended or as far as it has come.
static void update_episode(hl_diary *diary, const hl_event *event) {
    hl_msg_logged_episode *episode = &diary->ongoing[event->episode.kind].episode;
    episode->length = event->episode.end - event->time;
    episode->heart_rate = event->episode.heart_rate;
    if (event->episode.kind == HL_EPISODE_AF) {
        hl_trend_add_af(&diary->trend, event->episode.end);
    }
}

static void end_episode(hl_diary *diary, hl_ongoing *ongoing, hl_ending ending) {
    ongoing->episode.ending = ending;
    ongoing->is_under_way = false;
    if (diary->ended_count < HL_ENDED_EPISODES_MAX) {
        diary->ended[diary->ended_count++] = ongoing->episode;
    } else {
        const hl_session_entry session = hl_diary_session(diary);
        hl_diary_totals_add(&diary->store->diary.totals, &session.session, &ongoing->episode);
    }
}

void hl_diary_note(hl_diary *diary, const hl_event *event) {
    hl_trend_note(&diary->trend, event);
    if (event->kind == HL_EVENT_ONSET) {
        begin_episode(diary, event->onset.kind, event->time);
        diary->needs_review = true;
    } else if (event->kind == HL_EVENT_EPISODE) {
        update_episode(diary, event);
        end_episode(diary, &diary->ongoing[event->episode.kind], HL_ENDING_ENDED);
        diary->needs_review = true;
    }
}

void hl_diary_review(hl_diary *diary, const hl_monitor *monitor) {
    const int32_t passed = hl_elapsed(diary->reviewed_time, now_of(diary));
    if (passed < REVIEW_INTERVAL && !diary->needs_review) {
        return;
    }
    diary->reviewed_time = now_of(diary);
    diary->needs_review = false;
    diary->press_credit = hl_min(diary->press_credit + passed, HL_PRESS_CREDIT_MAX);
    for (size_t kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        hl_ongoing *ongoing = &diary->ongoing[kind];
        hl_event event;
        ongoing->credit = hl_min(ongoing->credit + passed, HL_PROGRESS_CREDIT_MAX);
        if (ongoing->is_under_way && hl_monitor_ongoing(monitor, (hl_episode_kind)kind, &event)) {
            update_episode(diary, &event);
        }
    }
    hl_diary_plan(diary);
}

bool hl_diary_press(hl_diary *diary) {
    if (diary->press_credit < HL_PRESS_COST || diary->press_count == HL_WAITING_PRESSES_MAX) {
        return false;
    }
    diary->press_credit -= HL_PRESS_COST;
    const uint64_t uptime_ms = hl_recorder_uptime_at(diary->recorder, now_of(diary));
    diary->presses[diary->press_count++] = (hl_msg_press){.ticks = hl_ticks_of(uptime_ms)};
    hl_diary_plan(diary);
    return true;
}

void hl_diary_save(hl_diary *diary) {
    diary->save_until = now_of(diary);
    diary->is_saving = true;
    hl_diary_plan(diary);
}

void hl_diary_finish(hl_diary *diary) {
    for (size_t kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        if (diary->ongoing[kind].is_under_way) {
            end_episode(diary, &diary->ongoing[kind], HL_ENDING_INTERRUPTED);
        }
    }
    hl_diary_save(diary);
}
