"""Aligns an emulated wearable's stream with the recording that is played into its front end.

The stream starts early, with the partial block that the front end held when playback began.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from heartlock.api.ecg_buffer import EcgBuffer
from heartlock.devices.wearable import from_origin, signal_samples
from heartlock.link.messages import Record, Signal
from heartlock.samples import LIMIT_MICROVOLTS, RATE, Samples

_OFFSET_MAX = 80  # samples; two of the front end's blocks
_COMPARED_SAMPLES = RATE


def _find_offset(received: Samples, played: Samples) -> int:
    """Returns how many received samples precede the first played one.

    Compares first differences, which an AD8232's DC offset does not change.
    """
    received, played = (np.diff(each.clip(min=-LIMIT_MICROVOLTS)) for each in (received, played))
    count = min(len(received) - _OFFSET_MAX, len(played))
    if count <= 0:
        return 0
    candidates = np.lib.stride_tricks.sliding_window_view(received[: count + _OFFSET_MAX], count)
    return int(np.abs(candidates - played[:count]).sum(axis=1).argmin())


def aligned(records: Iterator[Record], played: Samples) -> Iterator[Record]:
    """Yields the records with their times counted from the first sample that was played."""
    buffered, received = [], EcgBuffer(keeps_all=True)
    for record in records:
        buffered.append(record)
        if isinstance(record, Signal):
            received.add(record.time, signal_samples(record))
        if received.length >= _OFFSET_MAX + _COMPARED_SAMPLES:
            break
    offset = _find_offset(received.last(received.length), played[:_COMPARED_SAMPLES])
    yield from from_origin(chain(buffered, records), offset)
