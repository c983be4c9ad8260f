"""The three devices that speak the protocol: a board, `emu` and `native`."""
