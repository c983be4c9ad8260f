#include "ads1292r.h"

#include <string.h>

#include "big_endian.h"
#include "util/fixed_point.h"

enum {
    COMMAND_START = 0x08,
    COMMAND_STOP = 0x0A,
    COMMAND_RDATAC = 0x10,
    COMMAND_SDATAC = 0x11,
    COMMAND_RREG = 0x20,
    COMMAND_WREG = 0x40,
};

enum {
    ID,
    CONFIG1,
    CONFIG2,
    LOFF,
    CH1SET,
    CH2SET,
    RLD_SENS,
    LOFF_SENS,
    LOFF_STAT,
    RESP1,
    RESP2,
    GPIO,
    REGISTER_COUNT
};

static const uint8_t for_ecg[REGISTER_COUNT] = {
    [CONFIG1] = 0x01,   // continuous, 250 samples a second
    [CONFIG2] = 0xE0,   // the lead-off comparators and the 2.42 V reference on
    [LOFF] = 0x10,      // 6 nA of direct current, thresholds at 95 and 5 %
    [CH1SET] = 0x81,    // off and shorted
    [CH2SET] = 0x00,    // the electrodes, at gain 6
    [RLD_SENS] = 0x2C,  // the right-leg drive, from channel 2
    [LOFF_SENS] = 0x0C, // both of its inputs
    [LOFF_STAT] = 0x00, // the 512 kHz clock
    [RESP1] = 0x02,     // respiration off
    [RESP2] = 0x03,     // the drive's reference is the internal one
    [GPIO] = 0x00,      // both pins are low outputs, because an input must not float
};

#define CONFIG2_TEST 0xA3 // a square wave of 1 mV either way, at 1 Hz
#define CH2SET_TEST 0x05
#define LOFF_STAT_READ_ONLY 0x1FU

#define ID_ADS1292R 0x73
#define OPCODE_SIZE 2

// In order, the datasheet's minimums are 6, 4, 8 and 71 us.
#define SELECT_HOLD_US 10
#define DESELECT_US 10
#define RESET_PULSE_US 20
#define RESET_US 100

// Masks for a frame's first byte, and the byte offset of channel 2.
#define SIGNATURE_MASK 0xF0U
#define SIGNATURE 0xC0U
#define CHANNEL_2_LEADS_OFF 0x06U
#define CHANNEL_2_AT 6

// Microvolts per code, Q32: the 2.42 V reference, over the gain, over the largest code.
#define REFERENCE_UV 2420000ULL
#define GAIN 6ULL
#define CODE_MAX 0x7FFFFF
#define CODE_SHIFT 32
#define MICROVOLTS_PER_CODE ((int32_t)((REFERENCE_UV << CODE_SHIFT) / (GAIN * CODE_MAX)))

// The self-test skips two blocks, as the reference needs 200 ms to settle, and then measures more
// than one period of the square wave. The swing is in microvolts, peak to peak.
#define SETTLING_BLOCKS 2
#define TEST_BLOCKS (SETTLING_BLOCKS + 7)
#define TEST_SWING_MIN 1600
#define TEST_SWING_MAX 2600

static void release(const hl_ads1292r_bus *bus) {
    bus->wait_us(SELECT_HOLD_US);
    bus->select(false);
    bus->wait_us(DESELECT_US);
}

static void transact(const hl_ads1292r_bus *bus, uint8_t *bytes, size_t count) {
    bus->select(true);
    bus->exchange(bytes, count);
    release(bus);
}

static void command(const hl_ads1292r_bus *bus, uint8_t opcode) {
    transact(bus, &opcode, 1);
}

static void read_registers(const hl_ads1292r_bus *bus, uint8_t values[REGISTER_COUNT]) {
    uint8_t bytes[OPCODE_SIZE + REGISTER_COUNT] = {COMMAND_RREG | ID, REGISTER_COUNT - 1};
    transact(bus, bytes, sizeof bytes);
    memcpy(values, &bytes[OPCODE_SIZE], REGISTER_COUNT);
}

// Writes all registers but ID. False unless they read back the same.
static bool write_registers(const hl_ads1292r_bus *bus, const uint8_t values[REGISTER_COUNT]) {
    const size_t count = REGISTER_COUNT - CONFIG1;
    uint8_t bytes[OPCODE_SIZE + REGISTER_COUNT - CONFIG1] = {COMMAND_WREG | CONFIG1, count - 1};
    memcpy(&bytes[OPCODE_SIZE], &values[CONFIG1], count);
    transact(bus, bytes, sizeof bytes);

    uint8_t found[REGISTER_COUNT];
    read_registers(bus, found);
    found[LOFF_STAT] &= (uint8_t)~LOFF_STAT_READ_ONLY;
    return memcmp(&found[CONFIG1], &values[CONFIG1], count) == 0;
}

// Configures the chip and starts conversions. CS stays low, so reading a frame needs only clocks.
static bool convert(hl_ads1292r *ads, const uint8_t values[REGISTER_COUNT]) {
    const hl_ads1292r_bus *bus = ads->bus;
    if (!write_registers(bus, values)) {
        return false;
    }
    command(bus, COMMAND_START);
    command(bus, COMMAND_RDATAC);
    ads->is_out_of_step = false;
    bus->select(true);
    bus->start_reading();
    return true;
}

static void stop(void *chip) {
    const hl_ads1292r_bus *bus = ((hl_ads1292r *)chip)->bus;
    bus->stop_reading();
    release(bus);
    command(bus, COMMAND_SDATAC);
    command(bus, COMMAND_STOP);
    command(bus, COMMAND_SDATAC); // the first is ignored if it coincides with a fall of DRDY
}

// With no chip MISO floats, and could read as anything.
static hl_sensor_state name_fault(const hl_ads1292r_bus *bus) {
    uint8_t values[REGISTER_COUNT];
    bus->pull_miso(HL_PULL_DOWN);
    read_registers(bus, values);
    bus->pull_miso(HL_PULL_NONE);
    return values[ID] == 0 || values[ID] == UINT8_MAX ? HL_SENSOR_STATE_MISSING
                                                      : HL_SENSOR_STATE_WRONG_CHIP;
}

static hl_sensor_state start(void *chip) {
    hl_ads1292r *ads = chip;
    const hl_ads1292r_bus *bus = ads->bus;
    bus->hold_reset(true); // the datasheet asks for this pulse once the supplies are up
    bus->wait_us(RESET_PULSE_US);
    bus->hold_reset(false);
    bus->wait_us(RESET_US);
    command(bus, COMMAND_SDATAC); // the chip resets into RDATAC, which ignores register reads

    uint8_t values[REGISTER_COUNT];
    read_registers(bus, values);
    if (values[ID] != ID_ADS1292R) {
        return name_fault(bus);
    }
    memcpy(values, for_ecg, sizeof values);
    values[CONFIG2] = CONFIG2_TEST;
    values[CH2SET] = CH2SET_TEST;
    values[RLD_SENS] = values[LOFF_SENS] = 0; // drive no current into the wearer during the test
    ads->is_testing = true;
    ads->test_blocks = 0;
    ads->test_lowest = HL_SAMPLE_LIMIT;
    ads->test_highest = -HL_SAMPLE_LIMIT;
    return convert(ads, values) ? HL_SENSOR_STATE_STARTING : HL_SENSOR_STATE_FAILED_SELF_TEST;
}

static hl_sensor_state check(void *chip) {
    hl_ads1292r *ads = chip;
    if (ads->is_out_of_step) {
        return HL_SENSOR_STATE_STUCK;
    }
    if (!ads->is_testing) {
        return HL_SENSOR_STATE_RUNNING;
    }
    if (ads->test_blocks < TEST_BLOCKS) {
        return HL_SENSOR_STATE_STARTING;
    }
    stop(ads);
    ads->is_testing = false;
    const int32_t swing = ads->test_highest - ads->test_lowest;
    const bool has_passed = swing >= TEST_SWING_MIN && swing <= TEST_SWING_MAX;
    return has_passed && convert(ads, for_ecg) ? HL_SENSOR_STATE_RUNNING
                                               : HL_SENSOR_STATE_FAILED_SELF_TEST;
}

static int32_t code_in(const uint8_t *frame) {
    return hl_high_24_bits(&frame[CHANNEL_2_AT]) >> CHAR_BIT;
}

// The sample of a frame whose status is not the usual one.
HL_NOINLINE static int32_t mark_for(hl_ads1292r *ads, uint8_t status) {
    if ((status & SIGNATURE_MASK) == SIGNATURE) {
        return HL_SAMPLE_LEAD_OFF;
    }
    ads->is_out_of_step = true;
    return HL_SAMPLE_GAP;
}

// A working converter's first two codes nearly always differ, so this returns at once.
static bool is_constant(const int32_t *samples, const uint8_t *frames) {
    for (size_t i = 1; i < HL_ADS1292R_BLOCK; i++) {
        if (code_in(&frames[i * HL_ADS1292R_FRAME_SIZE]) != code_in(frames)) {
            return false;
        }
    }
    return samples[0] != HL_SAMPLE_LEAD_OFF;
}

static void take_test_block(hl_ads1292r *ads, const int32_t *samples) {
    for (size_t i = 0; i < HL_ADS1292R_BLOCK && ads->test_blocks >= SETTLING_BLOCKS; i++) {
        if (samples[i] > HL_SAMPLE_END) {
            ads->test_lowest = hl_min(ads->test_lowest, samples[i]);
            ads->test_highest = hl_max(ads->test_highest, samples[i]);
        }
    }
    ads->test_blocks = hl_saturating_increment(ads->test_blocks, TEST_BLOCKS);
    hl_front_end_skip_block(&ads->front_end);
}

void hl_ads1292r_take_block(hl_ads1292r *ads, const uint8_t *frames) {
    int32_t samples[HL_ADS1292R_BLOCK];
    HL_UNROLL(4)
    for (size_t i = 0; i < HL_ADS1292R_BLOCK; i++) {
        const uint8_t *frame = &frames[i * HL_ADS1292R_FRAME_SIZE];
        const bool is_usual = (frame[0] & (SIGNATURE_MASK | CHANNEL_2_LEADS_OFF)) == SIGNATURE;
        samples[i] = HL_UNLIKELY(!is_usual)
                         ? mark_for(ads, frame[0])
                         : hl_rounded_high_word(code_in(frame), MICROVOLTS_PER_CODE);
    }
    if (ads->is_testing) {
        take_test_block(ads, samples);
    } else {
        hl_front_end_put_block(&ads->front_end, samples, HL_ADS1292R_BLOCK,
                               is_constant(samples, frames));
    }
}

static const hl_chip_driver driver = {"ADS1292R", start, check, stop};

hl_sensor hl_ads1292r_init(hl_ads1292r *ads, const hl_ads1292r_bus *bus, int32_t *queue,
                           uint16_t capacity) {
    ads->bus = bus;
    return hl_front_end_init(&ads->front_end, &driver, ads, queue, capacity);
}
