"""The nRF52840's peripherals, as far as the firmware uses them."""
