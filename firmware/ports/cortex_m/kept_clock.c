#include "kept_clock.h"

#include "board.h"

// From the linker script. An upload reads and writes it too: see devices/kept_clock.py.
extern volatile struct {
    uint64_t clock_ms;
    uint64_t complement;
} kept_clock;

void kept_clock_save(uint64_t clock_ms) {
    kept_clock.clock_ms = clock_ms;
    kept_clock.complement = ~clock_ms;
}

// RAM can outlast a short loss of power, but nothing tells how short it was.
uint64_t kept_clock_recall(hl_reset_cause cause) {
    const uint64_t clock_ms = kept_clock.clock_ms;
    if (cause == HL_RESET_CAUSE_POWER || clock_ms == 0 || kept_clock.complement != ~clock_ms) {
        return 0;
    }
    return clock_ms + board_reset_ms(cause);
}
