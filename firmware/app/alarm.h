// Decides when the alarm output is on. The lock and the host have no say in it.
//
// The monitor's own alarm stops as soon as it cannot read the signal, as when the wearer falls and
// a lead comes off. That is no sign of recovery, so the output stays on until ordinary beats are
// back, or for a minute. The limit lets a device that was taken off fall silent.
#ifndef HL_ALARM_H
#define HL_ALARM_H

#include "heartlock.h"
#include "port.h"

// All zeros is off.
typedef struct {
    bool is_on;             // the output's state
    bool is_signal_poor;    // the latest quality was not HL_QUALITY_GOOD
    uint8_t ordinary_beats; // in a good signal, since the monitor last raised its alarm
    uint16_t blocks_held;   // since the monitor last raised its alarm
} hl_alarm;

// Takes note of each event of the monitor.
void hl_alarm_note(hl_alarm *alarm, const hl_event *event);

// Updates the output. Call it after each block of samples.
void hl_alarm_review(hl_alarm *alarm, const hl_monitor *monitor, const hl_port *port);

// Turns the output off, because the input has ended.
void hl_alarm_stop(hl_alarm *alarm, const hl_port *port);

#endif
