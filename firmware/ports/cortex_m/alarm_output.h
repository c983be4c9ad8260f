// The alarm output. Its LED is steady. Its buzzer beeps once a second, which is easier to notice
// than a steady tone, and takes a quarter of the charge.
#ifndef HL_ALARM_OUTPUT_H
#define HL_ALARM_OUTPUT_H

#include <stdbool.h>
#include <stdint.h>

// `set_alarm` of hl_port.
void alarm_output_set(void *context, bool is_on);

// Drives the buzzer. Returns the milliseconds until the next call is due, or UINT32_MAX.
uint32_t alarm_output_update(uint32_t now_ms);

#endif
