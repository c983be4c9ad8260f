// The LEDs, the buzzer and the button. board.h declares their other functions.
#ifndef HL_CONTROLS_H
#define HL_CONTROLS_H

// The handler of external interrupts 10 to 15: the button has closed.
void button_interrupt(void);

#endif
