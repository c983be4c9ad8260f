"""Two desktop detectors, run on the same lead at the record's own rate."""

from collections.abc import Callable
from typing import Any

import numpy as np

from heartlock.datasets.aami import Beats
from heartlock.records.signal import MICROVOLTS_IN, Signal, Values


def _sleepecg(millivolts: Values, rate: float) -> Any:
    from sleepecg import detect_heartbeats

    try:
        return detect_heartbeats(millivolts, rate)
    except ValueError:  # the signal is flat
        return []


def _xqrs(millivolts: Values, rate: float) -> Any:
    from wfdb.processing import xqrs_detect

    return xqrs_detect(millivolts, rate, verbose=False)


PEERS: dict[str, Callable[[Values, float], Any]] = {"sleepecg": _sleepecg, "xqrs": _xqrs}


def detect(peer: str, signal: Signal, rate: float) -> Beats:
    """Runs the detector named `peer` on a signal at `rate` Hz. Every beat has class Q."""
    scale = MICROVOLTS_IN.get((signal.units or "").lower(), MICROVOLTS_IN["mv"])
    millivolts = np.nan_to_num(signal.values[:]) * scale / MICROVOLTS_IN["mv"]
    times = (np.asarray(PEERS[peer](millivolts, rate)) / rate).tolist()
    return Beats(times, "Q" * len(times))
