// Sums beats, signal quality and AF into the trend's bins of five minutes.
//
// Events come late: a beat by up to 3 s, and AF by about a minute. So the bin before the current
// one stays open for a while. Times are the ECG buffer's, in samples.
#ifndef HL_TREND_H
#define HL_TREND_H

#include "heartlock.h"
#include "link/messages.h"

// A bin's length.
#define HL_BIN_LENGTH (5 * 60 * HL_SAMPLE_RATE)

// A bin is closed this long after its end.
#define HL_BIN_DELAY (60 * HL_SAMPLE_RATE)

// The lowest and the highest heart rate are over this many intervals in a row.
#define HL_TREND_INTERVALS 8

// What a bin counts time for.
typedef enum {
    HL_TIME_NOISY,
    HL_TIME_UNREADABLE,
    HL_TIME_AF,
    HL_TIME_KINDS,
} hl_time_kind;

// A bin that is still open.
typedef struct {
    hl_msg_trend_bin counts;       // only its beat counts are in use
    uint32_t times[HL_TIME_KINDS]; // in samples
    uint32_t intervals;            // the number of intervals in good signal
    uint32_t interval_sum;         // their sum
    uint32_t shortest, longest;    // the extreme sums of HL_TREND_INTERVALS in a row; 0 if none
} hl_open_bin;

// The trend's state.
typedef struct {
    hl_open_bin bins[2]; // the older one first
    uint32_t start;      // of the older one
    uint64_t start_ms;   // its uptime, as the sum of all earlier bins' seconds gives it

    uint8_t quality;                     // an hl_quality
    uint32_t quality_counted;            // the time up to which the bins have the quality
    uint32_t af_counted;                 // likewise for AF
    bool is_good_since_beat;             // the signal has been good since the last beat
    uint8_t intervals_in_row;            // of good signal, up to HL_TREND_INTERVALS
    uint16_t recent[HL_TREND_INTERVALS]; // those intervals, the newest first
} hl_trend;

// Starts the first bin at the time `now`, whose uptime is `uptime_ms`.
void hl_trend_begin(hl_trend *trend, uint32_t now, uint64_t uptime_ms);

// Takes beats, changes of quality and onsets, and ignores other events.
void hl_trend_note(hl_trend *trend, const hl_event *event);

// Counts the AF that is under way, from its onset or the last call up to the time `end`.
void hl_trend_add_af(hl_trend *trend, uint32_t end);

// The end of the older bin, if it is closed no later than the time `limit`.
uint32_t hl_trend_bin_end(const hl_trend *trend, uint32_t limit);

// Closes the older bin at hl_trend_bin_end(), whose uptime is `end_ms`, and starts the next there.
// False, with the bin left open, if it is empty.
bool hl_trend_close_bin(hl_trend *trend, uint32_t end, uint64_t end_ms, hl_msg_trend_bin *bin);

#endif
