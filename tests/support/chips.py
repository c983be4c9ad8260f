"""For tests that run on both emulated chips."""

import pytest

CHIPS = ["nrf52840", pytest.param("stm32f4", marks=pytest.mark.thorough)]


def levels(board, read, duration, step=1.0):
    """Runs the board, and returns a pin's state after each step."""
    states = []
    for _ in range(round(duration / step)):
        board.pause(step)
        states.append(read())
    return states
