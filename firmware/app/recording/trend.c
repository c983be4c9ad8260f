#include "recording/trend.h"

#include <string.h>

#include "storage/packed_bin.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

#define MS_PER_SECOND 1000

// The front end's oscillator may be off by 1.5 %. A bin's seconds make up for that once the bins
// are this far from the uptime, which is well above the uptime's jitter.
#define DRIFT_MAX_MS 2000

void hl_trend_begin(hl_trend *trend, uint32_t now, uint64_t uptime_ms) {
    *trend = (hl_trend){.start = now,
                        .start_ms = uptime_ms,
                        .quality = HL_QUALITY_UNREADABLE,
                        .quality_counted = now,
                        .af_counted = now};
}

// Time from before the older bin counts in that bin, so that none is lost.
static void add_time(hl_trend *trend, hl_time_kind kind, uint32_t from, uint32_t until) {
    const int32_t length = hl_max(hl_elapsed(from, until), 0);
    const int32_t in_older = hl_clamp(hl_elapsed(from, trend->start + HL_BIN_LENGTH), 0, length);
    trend->bins[0].times[kind] += (uint32_t)in_older;
    trend->bins[1].times[kind] += (uint32_t)(length - in_older);
}

static void count_quality(hl_trend *trend, uint32_t until) {
    if (trend->quality != HL_QUALITY_GOOD) {
        const bool is_noisy = trend->quality == HL_QUALITY_NOISY;
        add_time(trend, is_noisy ? HL_TIME_NOISY : HL_TIME_UNREADABLE, trend->quality_counted,
                 until);
    }
    trend->quality_counted = hl_later_of(trend->quality_counted, until);
}

static void count_beat(hl_msg_trend_bin *counts, uint8_t label, bool is_good) {
    switch (label) {
    case HL_CLASS_NORMAL:
        counts->normal += is_good;
        counts->normal_in_noise += !is_good;
        break;
    case HL_CLASS_SUPRAVENTRICULAR:
        counts->supraventricular += is_good;
        counts->supraventricular_in_noise += !is_good;
        break;
    case HL_CLASS_VENTRICULAR:
        counts->ventricular += is_good;
        counts->ventricular_in_noise += !is_good;
        break;
    case HL_CLASS_FUSION:
        counts->fusion += is_good;
        counts->fusion_in_noise += !is_good;
        break;
    default:
        counts->unclassified += is_good;
        counts->unclassified_in_noise += !is_good;
        break;
    }
}

static void add_interval(hl_trend *trend, hl_open_bin *bin, uint16_t interval) {
    bin->intervals++;
    bin->interval_sum += interval;
    uint32_t sum = interval;
    for (size_t i = HL_TREND_INTERVALS - 1; i > 0; i--) {
        trend->recent[i] = trend->recent[i - 1];
        sum += trend->recent[i];
    }
    trend->recent[0] = interval;
    trend->intervals_in_row = hl_saturating_increment(trend->intervals_in_row, HL_TREND_INTERVALS);
    if (trend->intervals_in_row == HL_TREND_INTERVALS) {
        bin->shortest = bin->shortest == 0 || sum < bin->shortest ? sum : bin->shortest;
        bin->longest = sum > bin->longest ? sum : bin->longest;
    }
}

static void add_beat(hl_trend *trend, const hl_event *event) {
    hl_open_bin *bin = &trend->bins[hl_elapsed(trend->start, event->time) >= HL_BIN_LENGTH];
    const bool is_good = trend->quality == HL_QUALITY_GOOD;
    count_beat(&bin->counts, event->beat.label, is_good);
    if (trend->is_good_since_beat && event->beat.interval > 0) {
        add_interval(trend, bin, event->beat.interval);
    } else {
        trend->intervals_in_row = 0;
    }
    trend->is_good_since_beat = is_good;
}

void hl_trend_note(hl_trend *trend, const hl_event *event) {
    if (event->kind == HL_EVENT_BEAT) {
        add_beat(trend, event);
    } else if (event->kind == HL_EVENT_QUALITY) {
        count_quality(trend, event->time);
        trend->quality = event->quality.state;
        trend->is_good_since_beat &= trend->quality == HL_QUALITY_GOOD;
    } else if (event->kind == HL_EVENT_ONSET && event->onset.kind == HL_EPISODE_VF) {
        trend->is_good_since_beat = false; // VF has no beats, but is no long interval either
    } else if (event->kind == HL_EVENT_ONSET && event->onset.kind == HL_EPISODE_AF) {
        trend->af_counted = event->time;
    }
}

void hl_trend_add_af(hl_trend *trend, uint32_t end) {
    add_time(trend, HL_TIME_AF, trend->af_counted, end);
    trend->af_counted = hl_later_of(trend->af_counted, end);
}

uint32_t hl_trend_bin_end(const hl_trend *trend, uint32_t limit) {
    return trend->start + (uint32_t)hl_clamp(hl_elapsed(trend->start, limit), 0, HL_BIN_LENGTH);
}

static uint16_t rate_of(uint32_t intervals, uint32_t sum) {
    return (uint16_t)((HL_TREND_BPM_ONE * HL_SAMPLES_PER_MINUTE * intervals + sum / 2) / sum);
}

// A few intervals between stretches of noise may be noise too, so they give no rate.
static void fill_in_rates(const hl_open_bin *open, hl_msg_trend_bin *bin) {
    if (open->longest > 0) {
        const uint16_t mean = rate_of(open->intervals, open->interval_sum);
        bin->mean_rate = mean;
        bin->lowest_rate = (uint16_t)hl_min(rate_of(HL_TREND_INTERVALS, open->longest), mean);
        bin->highest_rate = (uint16_t)hl_max(rate_of(HL_TREND_INTERVALS, open->shortest), mean);
    }
}

static uint16_t seconds_of(const hl_trend *trend, uint32_t length, uint64_t end_ms) {
    const int64_t nominal = (length + HL_SAMPLE_RATE / 2) / HL_SAMPLE_RATE;
    const int64_t drift_ms = (int64_t)(end_ms - trend->start_ms) - nominal * MS_PER_SECOND;
    const bool has_drifted = drift_ms >= DRIFT_MAX_MS || drift_ms <= -DRIFT_MAX_MS;
    const int64_t seconds = nominal + (has_drifted ? drift_ms / MS_PER_SECOND : 0);
    return (uint16_t)(seconds < 1                    ? 1
                      : seconds > HL_BIN_SECONDS_MAX ? HL_BIN_SECONDS_MAX
                                                     : seconds);
}

// The part of a bin's seconds that `samples` of its `length` stand for.
static uint16_t share_of(uint32_t seconds, uint32_t samples, uint32_t length) {
    return (uint16_t)(((samples < length ? samples : length) * seconds + length / 2) / length);
}

bool hl_trend_close_bin(hl_trend *trend, uint32_t end, uint64_t end_ms, hl_msg_trend_bin *bin) {
    const uint32_t length = end - trend->start;
    count_quality(trend, end);
    const hl_open_bin open = trend->bins[0];
    const hl_msg_trend_bin no_beats = {0};
    const bool has_beats = memcmp(&open.counts, &no_beats, sizeof no_beats) != 0;
    if (length == 0 || (length < HL_SAMPLE_RATE / 2 && !has_beats)) {
        return false;
    }
    *bin = open.counts;
    fill_in_rates(&open, bin);
    const uint16_t seconds = bin->seconds = seconds_of(trend, length, end_ms);
    const uint32_t unreadable = open.times[HL_TIME_UNREADABLE];
    bin->unreadable_seconds = share_of(seconds, unreadable, length);
    bin->noisy_seconds =
        share_of(seconds, unreadable + open.times[HL_TIME_NOISY], length) - bin->unreadable_seconds;
    bin->af_seconds = share_of(seconds, open.times[HL_TIME_AF], length);

    trend->bins[0] = trend->bins[1];
    trend->bins[1] = (hl_open_bin){0};
    if (open.times[HL_TIME_AF] > length) {
        trend->bins[0].times[HL_TIME_AF] += open.times[HL_TIME_AF] - length; // it was found late
    }
    trend->start = end;
    trend->start_ms += (uint64_t)seconds * MS_PER_SECOND;
    return true;
}
