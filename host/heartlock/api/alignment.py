"""Lines an emulated wearable's stream up with the recording that it is worn by.

The stream begins with whatever its front end had gathered of a block when the recording began.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from heartlock.api.ecg_buffer import EcgBuffer
from heartlock.devices.wearable import from_origin, signal_samples
from heartlock.link.messages import Record, Signal
from heartlock.samples import LIMIT_MICROVOLTS, RATE, Samples

_LEAD_MAX = 80  # two blocks
_COMPARED = RATE


def _lead(heard: Samples, played: Samples) -> int:
    """By the steps between samples, which an AD8232's offset does not change."""
    heard, played = (np.diff(each.clip(min=-LIMIT_MICROVOLTS)) for each in (heard, played))
    count = min(len(heard) - _LEAD_MAX, len(played))
    if count <= 0:
        return 0
    candidates = np.lib.stride_tricks.sliding_window_view(heard[: count + _LEAD_MAX], count)
    return int(np.abs(candidates - played[:count]).sum(axis=1).argmin())


def aligned(records: Iterator[Record], played: Samples) -> Iterator[Record]:
    """The same records, with times from the first sample that was played."""
    opening, heard = [], EcgBuffer(keeps_all=True)
    for record in records:
        opening.append(record)
        if isinstance(record, Signal):
            heard.add(record.time, signal_samples(record))
        if heard.length >= _LEAD_MAX + _COMPARED:
            break
    lead = _lead(heard.last(heard.length), played[:_COMPARED])
    yield from from_origin(chain(opening, records), lead)
