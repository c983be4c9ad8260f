"""Measures the firmware: its accuracy on databases, and its cost on the emulator."""
