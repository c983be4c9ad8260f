// The MAX30003 on SPI1. The interrupt at INTB's fall reads a burst, which takes 0.3 ms.
#include "board.h"
#include "max30003.h"
#include "sampling.h"
#include "spi.h"

_Static_assert(BOARD_PIN_BUTTON == BOARD_NO_PIN ||
                   BOARD_PIN_BUTTON % PORT_SIZE != BOARD_PIN_INTB % PORT_SIZE,
               "the button and INTB need pins of different numbers, for an interrupt line each");

static hl_max30003 max;
static int32_t queue[SAMPLE_QUEUE_CAPACITY];
static hl_max30003_burst burst;

IN_RAM static void transfer(uint8_t *bytes, size_t count) {
    PIN_WRITE(BOARD_PIN_CS, false);
    spi_exchange(bytes, count);
    PIN_WRITE(BOARD_PIN_CS, true);
}

// The chip ignores what is sent after a read's first byte.
IN_RAM static const void *read_burst(void) {
    if (PIN_READ(BOARD_PIN_INTB) || burst.is_intb_still_low) {
        return NULL;
    }
    burst.status[0] = HL_MAX30003_READ_STATUS;
    transfer(burst.status, sizeof burst.status);
    burst.fifo[0] = HL_MAX30003_READ_FIFO;
    transfer(burst.fifo, sizeof burst.fifo);
    burst.is_intb_still_low = !PIN_READ(BOARD_PIN_INTB);
    return &burst;
}

static void take_burst(const void *block) {
    hl_max30003_take_burst(&max, block);
}

static void start_reading(void) {
    burst.is_intb_still_low = false;
    sampling_start(sizeof burst, read_burst, take_burst);
}

hl_sensor board_sensor(void) {
    static const hl_max30003_bus bus = {transfer, spi_pull_miso, wait_us, start_reading,
                                        sampling_stop};
    pin_as_output(BOARD_PIN_CS, true);
    spi_init(BOARD_PIN_SCK, BOARD_PIN_MOSI, BOARD_PIN_MISO, SPI_MODE_0 | SPI_3_MHZ);
    pin_as_input(BOARD_PIN_INTB, HL_PULL_NONE);
    pin_on_edge(BOARD_PIN_INTB, false, sampling_interrupt);
    return hl_max30003_init(&max, &bus, queue, SAMPLE_QUEUE_CAPACITY);
}
