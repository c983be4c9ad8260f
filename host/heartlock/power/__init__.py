"""Current, measured with a PPK2 or estimated on the emulator, and what it comes to."""
