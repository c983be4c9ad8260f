#include "front_end.h"

#include <stdatomic.h>

#include "link/text.h"
#include "util/fixed_point.h"
#include "util/intervals.h"

#define POWER_UP_MS 1000
#define RETRY_MS 5000
#define SILENCE_MAX_MS 1000
#define CONSTANT_SAMPLES_MAX (5 * HL_SAMPLE_RATE)

static uint16_t room_in(const hl_front_end *front_end) {
    return (uint16_t)(front_end->capacity - (uint16_t)(front_end->written - front_end->read));
}

// Queues `count` samples, or gap marks if `samples` is null. The caller has checked for room.
static void enqueue(hl_front_end *front_end, const int32_t *samples, size_t count) {
    const size_t first = front_end->written;
    const size_t mask = front_end->capacity - 1U;
    int32_t *const queue = front_end->queue;
    if (samples != NULL && (first & mask) + count <= front_end->capacity) {
        HL_UNROLL(5)
        for (size_t i = 0; i < count; i++) {
            queue[(first & mask) + i] = samples[i];
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            queue[(first + i) & mask] = samples == NULL ? HL_SAMPLE_GAP : samples[i];
        }
    }
    atomic_signal_fence(memory_order_release);
    front_end->written = (uint16_t)(first + count);
}

void hl_front_end_skip_block(hl_front_end *front_end) {
    front_end->blocks++;
}

// Lost samples are replaced by gap marks, so that later samples keep their times. Null `samples`
// are lost already.
static void deliver(hl_front_end *front_end, const int32_t *samples, size_t count) {
    front_end->blocks++;
    atomic_signal_fence(memory_order_acquire);
    if (!front_end->is_delivering) {
        return;
    }
    const uint32_t room = room_in(front_end);
    const uint32_t gaps = front_end->gaps_pending < room ? front_end->gaps_pending : room;
    enqueue(front_end, NULL, gaps);
    front_end->gaps_pending -= gaps;
    if (samples != NULL && room - gaps >= count) {
        enqueue(front_end, samples, count);
    } else {
        front_end->gaps_pending += count;
        front_end->lost += count;
    }
}

void hl_front_end_lose_block(hl_front_end *front_end, size_t count) {
    deliver(front_end, NULL, count);
}

void hl_front_end_put_block(hl_front_end *front_end, const int32_t *samples, size_t count,
                            bool is_constant) {
    front_end->leads_are_off = samples[count - 1] == HL_SAMPLE_LEAD_OFF;
    const int32_t in_a_row = is_constant ? front_end->constant_samples + (int32_t)count : 0;
    front_end->constant_samples = (uint16_t)hl_min(in_a_row, CONSTANT_SAMPLES_MAX);
    deliver(front_end, samples, count);
}

// Queues a gap mark for each sample period in which the chip delivered nothing. Whole blocks of
// them keep the chip's blocks in step with the monitor's, which saves it work.
static void fill_with_gaps(hl_front_end *front_end, uint32_t now) {
    const int32_t due = hl_elapsed(front_end->filled_ms, now) / HL_MILLISECONDS_PER_SAMPLE;
    const int32_t count = hl_clamp(due, 0, room_in(front_end)) / HL_BLOCK * HL_BLOCK;
    enqueue(front_end, NULL, (size_t)count);
    front_end->filled_ms += (uint32_t)count * HL_MILLISECONDS_PER_SAMPLE;
}

// STARTING does not replace the reported state, so the host still sees a fault during restarts.
static void enter_state(hl_front_end *front_end, hl_sensor_state state, uint32_t now) {
    front_end->is_sampling = state == HL_SENSOR_STATE_STARTING || state == HL_SENSOR_STATE_RUNNING;
    if (!front_end->is_sampling) {
        front_end->driver->stop(front_end->chip);
    }
    if (state != HL_SENSOR_STATE_STARTING) {
        front_end->state = state;
    }
    front_end->blocks_seen = front_end->blocks;
    front_end->due_ms = now + (front_end->is_sampling ? SILENCE_MAX_MS : RETRY_MS);
    front_end->is_delivering = state == HL_SENSOR_STATE_RUNNING;
    atomic_signal_fence(memory_order_release);
}

static void supervise_chip(hl_front_end *front_end, uint32_t now) {
    if (!front_end->has_begun) {
        front_end->has_begun = true;
        front_end->due_ms = now + POWER_UP_MS;
        front_end->filled_ms = now;
    }
    if (!front_end->is_delivering) {
        fill_with_gaps(front_end, now);
    }
    if (front_end->is_sampling && front_end->blocks != front_end->blocks_seen) {
        front_end->filled_ms = front_end->is_delivering ? now : front_end->filled_ms;
        enter_state(front_end, front_end->driver->check(front_end->chip), now);
    } else if (hl_elapsed(front_end->due_ms, now) >= 0) {
        const hl_sensor_state state = front_end->is_sampling
                                          ? HL_SENSOR_STATE_STUCK
                                          : front_end->driver->start(front_end->chip);
        enter_state(front_end, state, now);
    }
}

static size_t peek(void *context, uint32_t now_ms, const int32_t **samples) {
    hl_front_end *front_end = context;
    supervise_chip(front_end, now_ms);
    const size_t unread = (uint16_t)(front_end->written - front_end->read);
    const size_t at = front_end->read % front_end->capacity;
    atomic_signal_fence(memory_order_acquire);
    *samples = &front_end->queue[at];
    return unread < front_end->capacity - at ? unread : front_end->capacity - at;
}

static void consume(void *context, size_t count) {
    hl_front_end *front_end = context;
    atomic_signal_fence(memory_order_release);
    front_end->read = (uint16_t)(front_end->read + count);
}

static void describe(void *context, hl_msg_sensor *sensor) {
    const hl_front_end *front_end = context;
    hl_copy_text(sensor->name, sizeof sensor->name, front_end->driver->name);
    sensor->lost_samples = front_end->lost;
    sensor->state = front_end->state;
    if (sensor->state == HL_SENSOR_STATE_RUNNING && front_end->leads_are_off) {
        sensor->state = HL_SENSOR_STATE_LEAD_OFF;
    } else if (sensor->state == HL_SENSOR_STATE_RUNNING &&
               front_end->constant_samples == CONSTANT_SAMPLES_MAX) {
        sensor->state = HL_SENSOR_STATE_STUCK;
    }
}

hl_sensor hl_front_end_init(hl_front_end *front_end, const hl_chip_driver *driver, void *chip,
                            int32_t *queue, uint16_t capacity) {
    *front_end = (hl_front_end){.driver = driver,
                                .chip = chip,
                                .queue = queue,
                                .capacity = capacity,
                                .state = HL_SENSOR_STATE_STARTING};
    return (hl_sensor){
        .context = front_end, .peek = peek, .consume = consume, .describe = describe};
}
