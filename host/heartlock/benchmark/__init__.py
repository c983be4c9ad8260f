"""Counts the firmware's instructions and memory on the emulator."""
