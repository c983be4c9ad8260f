#include "max30003.h"

#include "big_endian.h"
#include "util/fixed_point.h"

enum {
    NO_OP = 0x00,
    EN_INT = 0x02,
    EN_INT2 = 0x03,
    MNGR_INT = 0x04,
    SW_RST = 0x08,
    SYNCH = 0x09,
    FIFO_RST = 0x0A,
    INFO = 0x0F,
    CNFG_GEN = 0x10,
    CNFG_CAL = 0x12,
    CNFG_EMUX = 0x14,
    CNFG_ECG = 0x15,
};

#define READ_BIT 1U
#define WORD_MASK 0xFFFFFFU
#define EFIT_SHIFT 19

typedef struct {
    uint8_t address;
    uint32_t value;
} setting;

// The wearer is disconnected before the calibration signal is turned on.
static const setting for_test[] = {
    {CNFG_EMUX, 0x3B0000}, // the electrodes open, and the inputs on the calibration signal
    {CNFG_CAL, 0x704800},  // a square wave of 1 mV either way, 256 samples long
    {CNFG_ECG, 0x402000},  // 250 samples a second at gain 20, to 100 Hz, with no digital high-pass
    {CNFG_GEN, 0x180004},  // the 32,000 Hz master clock, and the channel on
    {MNGR_INT, (HL_MAX30003_BURST - 1U) << EFIT_SHIFT | 0x000004},
    {EN_INT, 0xC00001},  // INTB for a full or overflowed FIFO, driven both ways for a level shifter
    {EN_INT2, 0x000001}, // unused, and driven high
};

// The calibration signal is off before the wearer is connected.
static const setting for_ecg[] = {
    {CNFG_CAL, 0x004800},
    {CNFG_EMUX, 0x000000},
    {CNFG_GEN, 0x181217}, // adds lead-off detection at 10 nA, and 100 megohms of bias on each input
};

#define INFO_MASK 0xF03000U
#define INFO_MAX30003 0x503000U

#define STATUS_EOVF (1U << 22)
#define STATUS_DCLOFFINT (1U << 20)
#define STATUS_PLLINT (1U << 8)

// A FIFO word is the sample, then its tag, then three undefined bits.
#define SAMPLE_SHIFT 6
#define TAG_SHIFT 3
#define TAG_MASK 0x7U
#define TAG_LAST 0x2U // marks the last word waiting, in either of the next two
#define TAG_GOOD 0x0U
#define TAG_FAST_RECOVERY 0x1U
#define TAG_OVERFLOW 0x7U

// A count is 1 V / (2^17 * 20), which is this many microvolts in Q13.
#define MICROVOLTS_PER_COUNT 3125
#define COUNT_BITS 13

#define RESET_US 1000

// The filters need 29 samples after SYNCH. The PLL is given about a second.
#define SETTLING_BURSTS 1
#define LOCKING_BURSTS_MAX 9

// The self-test spans two edges of the square wave. The input's high-pass tilts the levels between
// them, so it measures the edges, each over the few samples that the low-pass spreads it.
#define TEST_BURSTS (SETTLING_BURSTS + 10)
#define EDGE_SAMPLES 6
#define TEST_EDGE_MIN 1700 // microvolts
#define TEST_EDGE_MAX 2500

static uint32_t word_at(const uint8_t *bytes) {
    return (uint32_t)hl_high_24_bits(bytes) >> CHAR_BIT;
}

static uint32_t transfer(const hl_max30003_bus *bus, uint32_t command, uint32_t value) {
    uint8_t bytes[] = {(uint8_t)command, (uint8_t)(value >> 2 * CHAR_BIT),
                       (uint8_t)(value >> CHAR_BIT), (uint8_t)value};
    bus->transfer(bytes, sizeof bytes);
    return word_at(&bytes[1]);
}

static uint32_t read_register(const hl_max30003_bus *bus, uint32_t address) {
    return transfer(bus, address << 1 | READ_BIT, 0);
}

static void write_register(const hl_max30003_bus *bus, uint32_t address, uint32_t value) {
    transfer(bus, address << 1, value);
}

// False unless each register reads back as written.
static bool configure(const hl_max30003_bus *bus, const setting *settings, size_t count) {
    for (const setting *each = settings; each != settings + count; each++) {
        write_register(bus, each->address, each->value);
        if (read_register(bus, each->address) != each->value) {
            return false;
        }
    }
    return true;
}

// SYNCH empties the FIFO and restarts the filters, as every change of configuration needs.
static void begin_phase(hl_max30003 *max, hl_max30003_phase phase) {
    max->phase = phase;
    max->bursts = 0;
    max->test_edge = 0;
    max->has_overflowed = max->is_out_of_step = false;
    write_register(max->bus, SYNCH, 0);
    max->bus->start_reading();
}

// A reset also turns the channel off, and disconnects the electrodes.
static void stop(void *chip) {
    const hl_max30003_bus *bus = ((hl_max30003 *)chip)->bus;
    bus->stop_reading();
    write_register(bus, SW_RST, 0);
}

// With no chip MISO floats, and could read as anything.
static hl_sensor_state name_fault(const hl_max30003_bus *bus) {
    bus->pull_miso(HL_PULL_DOWN);
    const uint32_t info = read_register(bus, INFO);
    bus->pull_miso(HL_PULL_NONE);
    return info == 0 || info == WORD_MASK ? HL_SENSOR_STATE_MISSING : HL_SENSOR_STATE_WRONG_CHIP;
}

static hl_sensor_state start(void *chip) {
    hl_max30003 *max = chip;
    const hl_max30003_bus *bus = max->bus;
    write_register(bus, SW_RST, 0);
    bus->wait_us(RESET_US);
    read_register(bus, NO_OP); // INFO is not valid as the first command
    if ((read_register(bus, INFO) & INFO_MASK) != INFO_MAX30003) {
        return name_fault(bus);
    }
    if (!configure(bus, for_test, sizeof for_test / sizeof *for_test)) {
        return HL_SENSOR_STATE_FAILED_SELF_TEST;
    }
    max->is_pll_locked = false;
    begin_phase(max, HL_MAX30003_LOCKING);
    return HL_SENSOR_STATE_STARTING;
}

static hl_sensor_state check_lock(hl_max30003 *max) {
    if (max->is_pll_locked) {
        max->bus->stop_reading();
        begin_phase(max, HL_MAX30003_TESTING);
    }
    return max->bursts < LOCKING_BURSTS_MAX ? HL_SENSOR_STATE_STARTING
                                            : HL_SENSOR_STATE_FAILED_SELF_TEST;
}

static hl_sensor_state check_test(hl_max30003 *max) {
    if (max->bursts < TEST_BURSTS) {
        return HL_SENSOR_STATE_STARTING;
    }
    max->bus->stop_reading();
    const bool has_passed = max->test_edge >= TEST_EDGE_MIN && max->test_edge <= TEST_EDGE_MAX;
    if (!has_passed || !configure(max->bus, for_ecg, sizeof for_ecg / sizeof *for_ecg)) {
        return HL_SENSOR_STATE_FAILED_SELF_TEST;
    }
    begin_phase(max, HL_MAX30003_RUNNING);
    return HL_SENSOR_STATE_STARTING;
}

static hl_sensor_state check(void *chip) {
    hl_max30003 *max = chip;
    if (max->is_out_of_step || (max->phase != HL_MAX30003_LOCKING && !max->is_pll_locked)) {
        return HL_SENSOR_STATE_STUCK;
    }
    if (max->has_overflowed) {
        max->bus->stop_reading();
        write_register(max->bus, FIFO_RST, 0);
        max->has_overflowed = false;
        max->bus->start_reading();
    }
    switch (max->phase) {
    case HL_MAX30003_LOCKING:
        return check_lock(max);
    case HL_MAX30003_TESTING:
        return check_test(max);
    default:
        return max->bursts < SETTLING_BURSTS ? HL_SENSOR_STATE_STARTING : HL_SENSOR_STATE_RUNNING;
    }
}

static int32_t microvolts_in(uint32_t word) {
    const int32_t count = (int32_t)(word << CHAR_BIT) >> (CHAR_BIT + SAMPLE_SHIFT);
    return (count * MICROVOLTS_PER_COUNT + (1 << (COUNT_BITS - 1))) >> COUNT_BITS;
}

// Returns the mark for a word that is not a good sample.
HL_NOINLINE static int32_t note_tag(hl_max30003 *max, uint32_t tag) {
    if (tag == TAG_OVERFLOW) {
        max->has_overflowed = true;
    } else if ((tag & ~TAG_LAST) != TAG_FAST_RECOVERY) {
        max->is_out_of_step = true;
    }
    return HL_SAMPLE_GAP;
}

static void convert(hl_max30003 *max, const uint8_t *words, int32_t *samples) {
    HL_UNROLL(5)
    for (size_t i = 0; i < HL_MAX30003_BURST; i++) {
        const uint32_t word = word_at(&words[i * HL_MAX30003_WORD_SIZE]);
        const uint32_t tag = word >> TAG_SHIFT & TAG_MASK;
        samples[i] =
            HL_UNLIKELY((tag & ~TAG_LAST) != TAG_GOOD) ? note_tag(max, tag) : microvolts_in(word);
    }
}

// A working converter's first two counts nearly always differ, so this returns at once.
static bool has_one_count(const uint8_t *words) {
    for (size_t i = 1; i < HL_MAX30003_BURST; i++) {
        if ((word_at(&words[i * HL_MAX30003_WORD_SIZE]) ^ word_at(words)) >> SAMPLE_SHIFT != 0) {
            return false;
        }
    }
    return true;
}

static void measure_edges(hl_max30003 *max, const int32_t *samples) {
    for (size_t i = EDGE_SAMPLES; i < HL_MAX30003_BURST; i++) {
        if (samples[i] != HL_SAMPLE_GAP && samples[i - EDGE_SAMPLES] != HL_SAMPLE_GAP) {
            max->test_edge = hl_max(max->test_edge, hl_abs(samples[i] - samples[i - EDGE_SAMPLES]));
        }
    }
}

// A sample has no lead-off tag, so the whole burst takes the flag. The flag is about as late as the
// chip's filters make the samples.
static void deliver(hl_max30003 *max, int32_t *samples, bool is_constant, uint32_t status) {
    if (max->has_overflowed) {
        hl_front_end_lose_block(&max->front_end, HL_MAX30003_BURST);
        return;
    }
    const bool leads_are_off = status & STATUS_DCLOFFINT;
    for (size_t i = 0; leads_are_off && i < HL_MAX30003_BURST; i++) {
        samples[i] = HL_SAMPLE_LEAD_OFF;
    }
    hl_front_end_put_block(&max->front_end, samples, HL_MAX30003_BURST,
                           is_constant && !leads_are_off);
}

void hl_max30003_take_burst(hl_max30003 *max, const hl_max30003_burst *burst) {
    const uint32_t status = word_at(&burst->status[1]);
    int32_t samples[HL_MAX30003_BURST];
    convert(max, &burst->fifo[1], samples);
    max->is_pll_locked = !(status & STATUS_PLLINT);
    // While INTB stays low, no further fall would start a read.
    max->has_overflowed |= (status & STATUS_EOVF) || burst->is_intb_still_low;

    const bool has_settled = max->bursts >= SETTLING_BURSTS;
    max->bursts = hl_saturating_increment(max->bursts, UINT8_MAX);
    if (has_settled && max->phase == HL_MAX30003_RUNNING) {
        deliver(max, samples, has_one_count(&burst->fifo[1]), status);
        return;
    }
    if (has_settled && !max->has_overflowed) {
        measure_edges(max, samples);
    }
    hl_front_end_skip_block(&max->front_end);
}

static const hl_chip_driver driver = {"MAX30003", start, check, stop};

hl_sensor hl_max30003_init(hl_max30003 *max, const hl_max30003_bus *bus, int32_t *queue,
                           uint16_t capacity) {
    max->bus = bus;
    return hl_front_end_init(&max->front_end, &driver, max, queue, capacity);
}
