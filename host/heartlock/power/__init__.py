"""Logs of current, measured with a PPK2 or estimated on the emulator, and their totals."""
