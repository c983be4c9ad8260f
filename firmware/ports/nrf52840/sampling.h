// What a front end's bus may use on the nRF52840.
#ifndef HL_SAMPLING_H
#define HL_SAMPLING_H

// Two seconds of samples. At worst, they wait while a segment of each episode log is erased.
#define SAMPLE_QUEUE_CAPACITY 512

// The bus defines the handlers of the interrupts that it enables.
void port_event_interrupt(void); // the GPIOTE's PORT event
void spim0_interrupt(void);
void saadc_interrupt(void);
void timer1_interrupt(void);

#endif
