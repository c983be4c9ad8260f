"""What monitoring the sample recording costs on the emulator, with a model and without it."""

from functools import cache

from heartlock.benchmark import firmware_costs
from heartlock.model import blob
from heartlock.native import builds
from heartlock.records import recording
from heartlock.samples import RATE

_SAMPLES = 20 * RATE


def _per_second(models: list[bytes], length: int) -> int:
    sample = recording.read(None, recording.Selection(duration=length / RATE)).samples
    measured = firmware_costs.measure(builds.image(), models, sample)
    return measured.total(firmware_costs.MONITOR).instructions


@cache
def of_monitor() -> int:
    """Instructions a second with the built-in models."""
    return _per_second([], _SAMPLES)


def of_monitor_with(data: bytes) -> int:
    """Instructions a second with this model for beats, or for windows, over whole windows."""
    model = blob.unpack(data)
    span = -model.inputs[0].start if model.task is blob.Task.WINDOW else 1
    return _per_second([data], _SAMPLES // span * span)
