#include "clock.h"

#include "board.h"
#include "board_config.h"
#include "stm32f4.h"

// The PLL divides its input down to 1 MHz and multiplies it to 192 MHz. Both outputs divide by 4.
#define INTERNAL_MHZ 16U
#define PLL_N 192U
#define PLL_P_BY_4 1U
#define PLL_Q 4U
#define PLLCFGR_RESERVED 0x20000000U

#define APB_BY_2 4U
#define WAIT_STATES 1U // up to 60 MHz, from 2.7 V

// wait_us() takes three times as long as it should until the PLL runs, so this is 0.3 s.
#define EXTERNAL_CLOCK_TRIES 100
#define TRY_US 1000

#define MILLISECONDS_PER_SECOND 1000U

static bool start_external_clock(void) {
    if (BOARD_CLOCK_IS_EXTERNAL) {
        RCC_CR |= RCC_CR_HSEBYP;
    }
    RCC_CR |= RCC_CR_HSEON;
    for (int tries = 0; tries < EXTERNAL_CLOCK_TRIES; tries++) {
        if (RCC_CR & RCC_CR_HSERDY) {
            return true;
        }
        wait_us(TRY_US);
    }
    RCC_CR &= ~RCC_CR_HSEON;
    return false;
}

// If the board's clock does not start, the internal one serves, which is within 1 %. On a battery
// the Nucleo's ST-LINK is off, and with it that board's clock.
static void start_pll(void) {
    const uint32_t input = !BOARD_CLOCK_IS_INTERNAL && start_external_clock()
                               ? RCC_PLLCFGR_PLLSRC | BOARD_CLOCK_MHZ << RCC_PLLCFGR_PLLM0_POS
                               : INTERNAL_MHZ << RCC_PLLCFGR_PLLM0_POS;
    RCC_PLLCFGR = PLLCFGR_RESERVED | input | PLL_N << RCC_PLLCFGR_PLLN0_POS |
                  PLL_P_BY_4 << RCC_PLLCFGR_PLLP0_POS | PLL_Q << RCC_PLLCFGR_PLLQ0_POS;
    RCC_CR |= RCC_CR_PLLON;
    while (!(RCC_CR & RCC_CR_PLLRDY)) {
    }

    // The data cache stays off: reading while the flash is written can corrupt it (ES0206).
    FLASH_ACR = FLASH_ACR_ICEN | WAIT_STATES << FLASH_ACR_LATENCY_POS;
    (void)FLASH_ACR;
    RCC_CFGR = APB_BY_2 << RCC_CFGR_PPRE1_POS;
    RCC_CFGR |= RCC_CFGR_SW1;
    while (!(RCC_CFGR & RCC_CFGR_SWS1)) {
    }
}

// One tick more, because the counter may tick between the read and the write.
void board_wake_after(uint32_t milliseconds) {
    TIM2_CCR1 = TIM2_CNT + milliseconds + 1;
}

void clock_interrupt(void) {
    TIM2_SR = 0;
    main_loop_has_work = true;
}

uint32_t clock_milliseconds(void *context) {
    (void)context;
    return TIM2_CNT;
}

void clock_init(void) {
    start_pll();
    enable_clocks(&RCC_APB1ENR, RCC_APB1ENR_TIM2EN);
    TIM2_PSC = TIMER_HZ / MILLISECONDS_PER_SECOND - 1;
    TIM2_ARR = UINT32_MAX;
    TIM2_EGR = TIM2_EGR_UG; // loads the prescaler
    TIM2_CCR1 = MILLISECONDS_PER_SECOND;
    TIM2_DIER = TIM2_DIER_CC1IE;
    TIM2_CR1 = TIM2_CR1_CEN;
    NVIC_SetPriority(TIM2_IRQ, IRQ_PRIORITY_LOW);
    NVIC_EnableIRQ(TIM2_IRQ);
}
