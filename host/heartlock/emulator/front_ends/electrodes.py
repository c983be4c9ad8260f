"""The electrodes of an emulated wearable."""

from collections import deque

from heartlock.samples import END, Samples


class Electrodes:
    """They give one sample of a recording for each conversion, and are then on but silent."""

    def __init__(self) -> None:
        self._samples: deque[int] = deque()
        self._level = 0

    @property
    def samples_left(self) -> int:
        return len(self._samples)

    @property
    def are_on(self) -> bool:
        """Where a recording has a gap, they are off."""
        return not self._samples or self._samples[0] > END

    def play(self, samples: Samples) -> None:
        """Replaces whatever is still to be played."""
        self._samples = deque(samples[samples != END].tolist())

    def take(self) -> int | None:
        """Microvolts, or None while they are off."""
        sample = self._samples.popleft() if self._samples else self._level
        if sample <= END:
            return None
        self._level = sample
        return sample
