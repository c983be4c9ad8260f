#include "beat.h"

#include "filter_bank.h"
#include "fixed.h"
#include "history.h"

// The outline is two overlapping means of five samples, which cancel 50 and 60 Hz, at every second
// sample. It starts before the QRS, so that most of it is baseline.
#define OUTLINE_WIDTH 7
#define OUTLINE_WEIGHT 10
#define OUTLINE_POINTS 40
#define OUTLINE_BEFORE 56
#define OUTLINE_SEARCH_FROM 17 // 88 ms either way
#define BASELINE_STEP 3
#define BASELINE_POINTS 13

#define REFINE_LENGTH 10

// The second differences of the shape that the QRS has a part in.
#define BENT_FROM 18
#define BENT_TO 42

#define POLARITY_SMOOTHING 8

// In quarters: the head start of the earlier deflection, so that R wins over an equal S; the lead
// that changes the usual polarity; and the lead with which an ectopic beat keeps its own.
#define EVEN 4
#define EARLIER 5
#define SWITCH 5
#define OVERRULE 10

typedef struct {
    int32_t size;
    uint32_t time;
} deflection;

// The high-pass would give a wide QRS false side lobes, so these come from the unfiltered signal.
static void find_deflections(const hl_history *history, uint32_t near, deflection *up,
                             deflection *down) {
    int16_t spare[2 * OUTLINE_POINTS + OUTLINE_WIDTH];
    const uint32_t start = near - OUTLINE_BEFORE;
    const int16_t *raw =
        hl_history_view(history, start - OUTLINE_WIDTH / 2, sizeof spare / sizeof *spare, spare);

    int16_t outline[OUTLINE_POINTS];
    for (size_t i = 0; i < OUTLINE_POINTS; i++) {
        const int16_t *at = &raw[2 * i];
        const int32_t sum = at[0] + at[1] + 2 * (at[2] + at[3] + at[4]) + at[5] + at[6];
        outline[i] = (int16_t)(sum / OUTLINE_WEIGHT);
    }
    int16_t sparse[BASELINE_POINTS];
    for (size_t i = 0; i < BASELINE_POINTS; i++) {
        sparse[i] = outline[i * BASELINE_STEP];
    }
    const int32_t baseline = hl_median(sparse, BASELINE_POINTS);

    uint32_t top = OUTLINE_SEARCH_FROM;
    uint32_t bottom = OUTLINE_SEARCH_FROM;
    for (uint32_t i = OUTLINE_SEARCH_FROM; i < OUTLINE_POINTS; i++) {
        top = outline[i] > outline[top] ? i : top;
        bottom = outline[i] < outline[bottom] ? i : bottom;
    }
    up->size = hl_max(outline[top] - baseline, 0) * (top < bottom ? EARLIER : EVEN);
    up->time = start + 2 * top;
    down->size = hl_max(baseline - outline[bottom], 0) * (bottom < top ? EARLIER : EVEN);
    down->time = start + 2 * bottom;
}

// Deciding over several beats keeps R from hopping between two similar deflections.
static int8_t choose_polarity(hl_polarity *polarity, int32_t up, int32_t down) {
    polarity->upward += up - polarity->upward / POLARITY_SMOOTHING;
    polarity->downward += down - polarity->downward / POLARITY_SMOOTHING;
    const int32_t lead = polarity->usual == 0 ? EVEN : SWITCH;
    if (EVEN * polarity->upward >= lead * polarity->downward) {
        polarity->usual = 1;
    } else if (EVEN * polarity->downward >= lead * polarity->upward) {
        polarity->usual = -1;
    }
    const int32_t usual = polarity->usual > 0 ? up : down;
    const int32_t other = polarity->usual > 0 ? down : up;
    return (int8_t)(EVEN * other > OVERRULE * usual ? -polarity->usual : polarity->usual);
}

static void locate_r(hl_beat *beat, hl_polarity *polarity, const hl_history *history,
                     uint32_t near) {
    deflection up, down;
    find_deflections(history, near, &up, &down);
    beat->polarity = choose_polarity(polarity, up.size, down.size);

    int16_t signal[REFINE_LENGTH];
    const uint32_t start = (beat->polarity > 0 ? up.time : down.time) - REFINE_LENGTH / 2;
    hl_bank_read(history, HL_FILTER_PEAK, start, REFINE_LENGTH, 1, signal);
    uint32_t peak = 0;
    for (uint32_t i = 1; i < REFINE_LENGTH; i++) {
        peak = beat->polarity * signal[i] > beat->polarity * signal[peak] ? i : peak;
    }
    beat->time = start + peak;
}

static void read_shape(hl_shape *shape, const hl_history *history, uint32_t start) {
    hl_bank_read(history, HL_FILTER_NOISE, start, HL_SHAPE_LENGTH, 2, shape->samples);

    int32_t sum = 0;
    for (size_t i = 0; i < HL_SHAPE_LENGTH; i++) {
        sum += shape->samples[i];
    }
    const int32_t mean = sum / HL_SHAPE_LENGTH;
    int32_t highest = 0;
    int32_t lowest = 0;
    for (size_t i = 0; i < HL_SHAPE_LENGTH; i++) {
        const int16_t centred = hl_saturate16(shape->samples[i] - mean);
        shape->samples[i] = centred;
        highest = hl_max(highest, centred);
        lowest = hl_min(lowest, centred);
    }
    shape->highest = (int16_t)highest;
    shape->lowest = (int16_t)lowest;
}

void hl_beat_measure(hl_beat *beat, hl_polarity *polarity, const hl_history *history,
                     uint32_t near) {
    locate_r(beat, polarity, history, near);
    const uint32_t start = beat->time - HL_SHAPE_BEFORE;
    beat->whole = hl_history_flags(history, start, 2 * HL_SHAPE_LENGTH) == 0;
    read_shape(&beat->shape, history, start);
}

static int32_t bends(const int16_t *samples, size_t from, size_t to) {
    int32_t sum = 0;
    for (size_t i = from; i < to; i++) {
        sum += hl_abs(samples[i] - 2 * samples[i + 1] + samples[i + 2]);
    }
    return sum;
}

int32_t hl_shape_roughness(const hl_shape *shape) {
    const int32_t end = HL_SHAPE_LENGTH - 2;
    const int32_t sum = bends(shape->samples, 0, BENT_FROM) + bends(shape->samples, BENT_TO, end);
    const int32_t count = BENT_FROM + end - BENT_TO;
    const int32_t height = hl_max(shape->highest - shape->lowest, 1);
    const int32_t sixteenths = sum * 16 / count;
    return sixteenths * (HL_ROUGHNESS_ONE / 16) / height;
}

uint32_t hl_beat_q_point(const hl_beat *beat, const hl_history *history) {
    int16_t signal[HL_Q_REACH + 1];
    const uint32_t start = beat->time - HL_Q_REACH;
    hl_bank_read(history, HL_FILTER_PEAK, start, HL_Q_REACH + 1, 1, signal);

    uint32_t q = HL_Q_REACH - 1;
    while (q > 0 && beat->polarity * signal[q - 1] < beat->polarity * signal[q]) {
        q--;
    }
    return start + q;
}
