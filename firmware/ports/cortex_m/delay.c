// A busy-wait on SysTick.
#include "board.h"
#include "cortex_m.h"

void wait_us(uint32_t microseconds) {
    SysTick->LOAD = microseconds * board_cycles_per_microsecond;
    SysTick->VAL = 0;
    SysTick->CTRL = SysTick_CTRL_ENABLE_Msk | SysTick_CTRL_CLKSOURCE_Msk;
    while (!(SysTick->CTRL & SysTick_CTRL_COUNTFLAG_Msk)) {
    }
    SysTick->CTRL = 0;
}
