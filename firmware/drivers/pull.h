// The pull resistor of a microcontroller's pin.
//
// A driver turns one on only to tell a missing chip from one that is there. Against a pin that the
// chip drives, it draws up to 230 uA, and it overpowers the level shifters of the usual breakouts.
#ifndef HL_PULL_H
#define HL_PULL_H

typedef enum {
    HL_PULL_NONE,
    HL_PULL_UP,
    HL_PULL_DOWN,
} hl_pull;

#endif
