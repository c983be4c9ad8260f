import random


class LossyLine:
    """Loses, damages, cuts, repeats and delays frames, both ways."""

    def __init__(self, inner, fault_rate):
        self._inner = inner
        self._fault_rate = fault_rate
        self._random = random.Random(1)
        self._earlier = {"out": b"", "in": b""}
        self.pause = inner.pause

    def write(self, data):
        self._inner.write(self._spoil(data, "out"))

    def read(self, timeout):
        data = self._inner.read(timeout)
        return data and self._spoil(data, "in")

    def _spoil(self, data, direction):
        earlier, self._earlier[direction] = self._earlier[direction], data
        if self._random.random() >= self._fault_rate:
            return data
        at = self._random.randrange(len(data))
        flipped = data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :]
        cut, noisy = data[:at] + data[at + 1 :], self._random.randbytes(40) + data
        return self._random.choice([b"", flipped, cut, noisy, data * 2, data + earlier])
