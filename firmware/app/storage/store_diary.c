// Keeps the diary and the stored episodes in step, where a write concerns both.
#include "storage/store.h"

// The diary's logs are invisible to firmware of format 1, so another log has to show the version.
static hl_app_status show_version(hl_store *store) {
    if (hl_store_shows_version(store)) {
        return HL_STATUS_OK;
    }
    store->episode_store.logs[HL_ANOMALY_LOG].has_unsaved_counts = true;
    return hl_episode_store_save_counts(&store->episode_store);
}

hl_app_status hl_store_add_bin(hl_store *store, const hl_session_entry *session,
                               const hl_msg_trend_bin *bin) {
    const hl_app_status status = show_version(store);
    return status == HL_STATUS_OK ? hl_diary_store_add_bin(&store->diary, session, bin) : status;
}

hl_app_status hl_store_add_press(hl_store *store, const hl_session_entry *session,
                                 const hl_msg_press *press) {
    const hl_app_status status = show_version(store);
    return status == HL_STATUS_OK ? hl_diary_store_add_press(&store->diary, session, press)
                                  : status;
}

hl_app_status hl_store_log_episode(hl_store *store, const hl_session_entry *session,
                                   const hl_msg_logged_episode *episode) {
    hl_app_status status = show_version(store);
    if (status == HL_STATUS_OK && episode->ending == HL_ENDING_INTERRUPTED) {
        status = hl_episode_store_interrupt(&store->episode_store, episode);
    }
    return status == HL_STATUS_BUSY ? status
                                    : hl_diary_store_add_episode(&store->diary, session, episode);
}

// The session comes first, because it will date the episode if the power fails.
hl_app_status hl_store_save_progress(hl_store *store, const hl_session_entry *session,
                                     const hl_msg_logged_episode *episode) {
    const hl_progress progress = {.episode = *episode,
                                  .session = session->session.number,
                                  .count_before = store->diary.totals.kinds[episode->kind].count};
    hl_app_status status = show_version(store);
    if (status == HL_STATUS_OK) {
        status = hl_diary_store_add_session(&store->diary, HL_DIARY_PART_EPISODES, session);
    }
    return status == HL_STATUS_OK ? hl_episode_store_add_progress(&store->episode_store, &progress)
                                  : status;
}

// An episode was never logged if its kind's count has not risen since its progress was saved.
void hl_store_find_interrupted(hl_store *store) {
    const hl_session_entry *latest = &store->diary.logs[HL_DIARY_PART_EPISODES].latest;
    hl_progress progress[HL_EPISODE_KINDS];
    hl_episode_store_read_progress(&store->episode_store, progress);
    store->interrupted_count = 0;
    for (size_t kind = 0; kind < HL_EPISODE_KINDS; kind++) {
        if (progress[kind].session != 0 && progress[kind].session == latest->session.number &&
            progress[kind].count_before == store->diary.totals.kinds[kind].count) {
            hl_msg_logged_episode *episode = &store->interrupted[store->interrupted_count++];
            *episode = progress[kind].episode;
            episode->ending = HL_ENDING_INTERRUPTED;
        }
    }
}

void hl_store_log_interrupted(hl_store *store) {
    const hl_session_entry session = store->diary.logs[HL_DIARY_PART_EPISODES].latest;
    const hl_msg_logged_episode *episode = &store->interrupted[store->interrupted_count - 1];
    if (hl_store_log_episode(store, &session, episode) != HL_STATUS_BUSY) {
        store->interrupted_count--;
    }
}
