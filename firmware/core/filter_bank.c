#include "filter_bank.h"

#include "fir.h"
#include "history.h"

void hl_bank_read(const hl_history *history, hl_filter filter, uint32_t start, size_t count,
                  size_t step, int16_t *out) {
    const hl_filter_taps *design = &hl_filters[filter];
    int16_t spare[HL_BANK_SPAN_MAX + HL_FILTER_TAPS_MAX];
    const size_t length = count * step + design->padded_count;
    const int16_t *window = hl_history_view(history, start - design->delay, length, spare);

    if (step == 2) {
        hl_fir(window, design->taps, design->padded_count, out, 1, count);
    } else {
        hl_fir(window, design->taps, design->padded_count, out, 2, count / 2);
        hl_fir(window + 1, design->taps, design->padded_count, out + 1, 2, count / 2);
    }
}
