// Keeps the diary of one session: the trend, the episode log and the presses of the button.
//
// An episode is logged at its end. Until then its progress is saved from time to time, so that
// after a power cut it can be logged with the length that it had reached.
#ifndef HL_DIARY_H
#define HL_DIARY_H

#include "recording/recorder.h"
#include "recording/trend.h"

// The most ended episodes that can wait for flash. One block and an end mark can end 12.
#define HL_ENDED_EPISODES_MAX 16

// The most presses that can wait for flash.
#define HL_WAITING_PRESSES_MAX 4

// The episode of one kind that is under way, if any.
typedef struct {
    hl_msg_logged_episode episode; // as at the last review; valid if `is_under_way`
    uint32_t saved_length;         // its length when its progress was last saved, or 0
    int32_t credit;                // for saving progress, in samples; it grows with time
    bool is_under_way;             // its onset has been announced, but not its end
} hl_ongoing;

// The diary's state in RAM. Times are the ECG buffer's, in samples.
typedef struct {
    hl_store *store;              // where the diary goes
    const hl_recorder *recorder;  // converts times to uptimes, as it does for the strips
    hl_msg_diary_session session; // hl_diary_session() fills in its times
    hl_trend trend;               // the bins that are open

    hl_ongoing ongoing[HL_EPISODE_KINDS];               // by kind
    hl_msg_logged_episode ended[HL_ENDED_EPISODES_MAX]; // waiting for flash, oldest first
    size_t ended_count;                                 // how many those are
    hl_msg_press presses[HL_WAITING_PRESSES_MAX];       // likewise
    size_t press_count;                                 // how many those are
    int32_t press_credit; // for logging presses, in samples; it grows with time

    uint32_t reviewed_time; // when hl_diary_review() last did anything
    bool needs_review;      // an episode has begun or ended since then
    uint32_t save_until;    // if `is_saving`, the open bins are closed at this time
    bool is_saving;         // hl_diary_save() has asked for that
    bool has_failed;        // the flash did not take an update of the session
    bool has_work;          // hl_diary_work() has something to do
} hl_diary;

// Starts a session at the recorder's time. `cause` is an hl_reset_cause or HL_NEW_STREAM. `store`
// and `recorder` must outlive `diary`.
void hl_diary_begin(hl_diary *diary, hl_store *store, const hl_recorder *recorder, uint8_t cause);

// Call it for each of the monitor's events, after hl_recorder_note().
void hl_diary_note(hl_diary *diary, const hl_event *event);

// Follows the episodes that are under way. Call it after each block of samples.
void hl_diary_review(hl_diary *diary, const hl_monitor *monitor);

// Logs a press of the button. False if there were so many that it is ignored.
bool hl_diary_press(hl_diary *diary);

// Has everything that is only in RAM written to flash. The trend's current bin ends early.
void hl_diary_save(hl_diary *diary);

// Likewise, when no more samples will come. Episodes under way are logged as interrupted.
void hl_diary_finish(hl_diary *diary);

// The rest is in diary_write.c.

// The session as of now. Its uptime is the start of the oldest bin that is not in flash.
hl_session_entry hl_diary_session(const hl_diary *diary);

// Closes the older bin of `trend`, a copy of the diary's, no later than the time `limit`. False if
// that bin is empty.
bool hl_diary_close_bin(const hl_diary *diary, hl_trend *trend, uint32_t limit,
                        hl_msg_trend_bin *bin);

// Brings `has_work` up to date.
void hl_diary_plan(hl_diary *diary);

// Writes one item, or erases one page.
void hl_diary_work(hl_diary *diary);

#endif
