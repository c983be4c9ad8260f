"""The electrodes of an emulated wearable."""

from collections import deque

from heartlock.samples import END, Samples


class Electrodes:
    """Plays a recording, one sample for each conversion, and then holds the last value."""

    def __init__(self) -> None:
        self._samples: deque[int] = deque()
        self._level = 0
        self.position = 0  # conversions since `play`

    @property
    def samples_left(self) -> int:
        """The number of samples still to be played."""
        return len(self._samples)

    @property
    def are_on(self) -> bool:
        """False while the next sample is a gap or a lead-off."""
        return not self._samples or self._samples[0] > END

    def play(self, samples: Samples) -> None:
        """Replaces whatever is still to be played."""
        self._samples = deque(samples[samples != END].tolist())
        self.position = 0

    def take(self) -> int | None:
        """Consumes one sample, and returns it in microvolts, or None for a gap or a lead-off."""
        self.position += 1
        sample = self._samples.popleft() if self._samples else self._level
        if sample <= END:
            return None
        self._level = sample
        return sample
