#include "alarm.h"

#define RECOVERY_BEATS 3
#define HOLD_BLOCKS_MAX (60 * HL_SAMPLE_RATE / HL_BLOCK)

static void set_output(hl_alarm *alarm, const hl_port *port, bool is_on) {
    if (is_on != alarm->is_on && port->set_alarm != NULL) {
        port->set_alarm(port->context, is_on);
    }
    alarm->is_on = is_on;
}

void hl_alarm_note(hl_alarm *alarm, const hl_event *event) {
    if (event->kind == HL_EVENT_QUALITY) {
        alarm->is_signal_poor = event->quality.state != HL_QUALITY_GOOD;
    } else if (event->kind == HL_EVENT_BEAT && alarm->is_on) {
        // Ventricular beats do not break the count, or bigeminy would never be a recovery.
        if (alarm->is_signal_poor) {
            alarm->ordinary_beats = 0;
        } else if (event->beat.label != HL_CLASS_VENTRICULAR) {
            alarm->ordinary_beats++;
        }
    }
}

void hl_alarm_review(hl_alarm *alarm, const hl_monitor *monitor, const hl_port *port) {
    if (hl_monitor_alarm(monitor)) {
        alarm->ordinary_beats = 0;
        alarm->blocks_held = 0;
        set_output(alarm, port, true);
    } else if (alarm->is_on) {
        alarm->blocks_held++;
        if (alarm->ordinary_beats >= RECOVERY_BEATS || alarm->blocks_held >= HOLD_BLOCKS_MAX) {
            set_output(alarm, port, false);
        }
    }
}

void hl_alarm_stop(hl_alarm *alarm, const hl_port *port) {
    set_output(alarm, port, false);
}
