"""The emulated front ends refuse drivers that would fail or drain a cell on a real board."""

import pytest

from heartlock.cli.options import FRONT_ENDS
from heartlock.emulator import front_ends
from heartlock.emulator.front_ends.electrodes import Electrodes
from heartlock.emulator.front_ends.max30003 import Max30003
from heartlock.emulator.registers import ChipRuleError
from heartlock.emulator.timeline import Timeline
from heartlock.native import builds
from support import harness


def board_with(front_end):
    return harness.wearable_board(image=builds.wearable_image(front_end))


def test_the_option_offers_every_model():
    assert set(FRONT_ENDS) == set(front_ends.MODELS)


@pytest.mark.parametrize(
    ("front_end", "signal"),
    [(name, signal) for name, chip in front_ends.MODELS.items() for signal in chip.OUTPUTS],
)
def test_a_pull_on_a_running_chips_output_is_refused(front_end, signal, monkeypatch):
    board = board_with(front_end)
    board.pause(5)
    pin, is_pulled = board.wiring.pin(signal), board.gpio.is_pulled
    monkeypatch.setattr(board.gpio, "is_pulled", lambda each: each == pin or is_pulled(each))
    with pytest.raises(ChipRuleError, match=f"a pull on {signal.upper()}"):
        board.pause(1)


def test_an_ads1292r_whose_reset_is_never_pulsed_is_refused(monkeypatch):
    board = board_with("ads1292r")
    output = board.header.output
    monkeypatch.setattr(board.header, "output", lambda signal: signal == "reset" or output(signal))
    with pytest.raises(ChipRuleError, match="RESET must be pulsed"):
        board.pause(5)


def test_an_ads1292r_whose_gpios_stay_inputs_is_refused(monkeypatch):
    board = board_with("ads1292r")
    chip, check = board.front_end, board.front_end._check_start
    gpio_register, as_after_reset = 11, 0x0C

    def check_as_if_unwritten():
        chip._registers[gpio_register] = as_after_reset
        check()

    monkeypatch.setattr(chip, "_check_start", check_as_if_unwritten)
    with pytest.raises(ChipRuleError, match="GPIO inputs float"):
        board.pause(5)


class Max30003Bus:
    def __init__(self):
        self.chip, self._is_deselected = Max30003(Electrodes()), True
        self.chip.power_up(Timeline())
        self.chip.connect(self)

    def output(self, _signal):
        return self._is_deselected

    def send(self, frame):
        self._select(True)
        self.chip.transfer(bytes.fromhex(frame), 4e6)
        self._select(False)

    def _select(self, is_selected):
        self._is_deselected = not is_selected
        self.chip.notice_pins()


@pytest.mark.parametrize(
    ("frames", "complaint"),
    [
        (["1f 000000"], "INFO is not valid as the first command"),
        (["20 18"], "middle of a word"),
        (["10 000001"], "only with zeros"),
        (["41 000000"], "past the FIFO's last word"),
        (["1e 000000"], "cannot be written"),
        (["28 000000", "24 704800"], "the test signal reaches the wearer"),
    ],
)
def test_the_max30003_refuses(frames, complaint):
    bus = Max30003Bus()
    for frame in frames[:-1]:
        bus.send(frame)
    with pytest.raises(ChipRuleError, match=complaint):
        bus.send(frames[-1])
