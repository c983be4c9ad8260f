"""Samples an AD8232 with MicroPython, prints the heart rate and any episodes, and lights an alarm.

Copy this to the board as main.py, with heartlock.mpy and the models: see docs/micropython.md.
"""

import time
from array import array

from machine import ADC, Pin

import heartlock

# For a Nucleo-F429ZI, wired as in docs/wearable.md.
OUTPUT_PIN = "PA3"
LEAD_OFF_PINS = ("PF14", "PE11")
ALARM_PINS = ("PB14", "PC3")  # the red LED, and a buzzer on A2

ADC_MICROVOLTS = 3_300_000
AD8232_GAIN = 1100

ADC_STEPS = 1 << 16
FULL_SCALE_MICROVOLTS = ADC_MICROVOLTS // AD8232_GAIN
PERIOD_US = 1_000_000 // heartlock.SAMPLE_RATE
SAMPLES_PER_MINUTE = 60 * heartlock.SAMPLE_RATE
RATE_PER_BPM = 16

# Printing or garbage collection may delay a reading by this much. A later reading becomes a gap.
LATENESS_MAX_US = 4 * PERIOD_US


class Sensor:
    """An AD8232 on one ADC input and two lead-off pins."""

    def __init__(self) -> None:
        self._adc = ADC(Pin(OUTPUT_PIN))
        self._lead_off_plus, self._lead_off_minus = (Pin(name, Pin.IN) for name in LEAD_OFF_PINS)
        self._due = time.ticks_us()

    def next_sample(self) -> int:
        """Waits for the next sample, and returns microvolts, GAP or LEAD_OFF.

        The schedule must not drift, because the monitor measures time by counting samples.
        """
        self._due = time.ticks_add(self._due, PERIOD_US)
        wait = time.ticks_diff(self._due, time.ticks_us())
        if wait < -LATENESS_MAX_US:
            return heartlock.GAP
        if wait > 0:
            time.sleep_us(wait)
        if self._lead_off_plus.value() or self._lead_off_minus.value():
            return heartlock.LEAD_OFF
        return self._adc.read_u16() * FULL_SCALE_MICROVOLTS // ADC_STEPS


def say(when: int, text: str) -> None:
    """Prints text with its time. `when` is a sample index."""
    print(f"{when // heartlock.SAMPLE_RATE} s: {text}")


def report(event: dict) -> None:
    """Prints one of the monitor's events."""
    kind, when = event["event"], event["time"]
    if kind == "beat" and event["interval"]:
        say(when, f"{SAMPLES_PER_MINUTE // event['interval']} bpm, {event['label']}")
    elif kind == "quality":
        say(when, f"signal {event['state']}")
    elif kind == "rhythm_alarm":
        say(when, "ALARM: sudden change of rate")
    elif kind == "shape_anomaly":
        say(when, "ALARM: odd beat")
    elif kind == "onset":
        say(event["start"], f"ALARM: {event['kind']} has begun")
    elif kind == "episode":
        end, bpm = event["end"] // heartlock.SAMPLE_RATE, event["heart_rate"] // RATE_PER_BPM
        say(when, f"{event['kind']} until {end} s" + (f", at {bpm} bpm" if bpm else ""))


def main() -> None:
    """Monitors the sensor until the board is reset."""
    print("Not a medical device. With electrodes on, use a USB isolator or a laptop's battery.")
    models = [heartlock.Model(f"{name}.bin") for name in ("detector", "beats", "af")]
    monitor = heartlock.Monitor(*models, vf=heartlock.Model("vf.bin"))
    alarm_pins = [Pin(name, Pin.OUT) for name in ALARM_PINS]
    sensor = Sensor()
    sample = array("i", [0])
    while True:
        for _ in range(heartlock.SAMPLE_RATE):
            sample[0] = sensor.next_sample()
            for event in monitor.feed(sample):
                report(event)
        for pin in alarm_pins:
            pin.value(monitor.alarm())


if __name__ == "__main__":
    main()
