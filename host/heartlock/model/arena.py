"""Lays out the arena: the working memory that holds each layer's inputs and outputs."""

_ALIGNMENT = 4  # the kernels read whole words


class Arena:
    """A first-fit allocator of byte ranges."""

    def __init__(self) -> None:
        self._in_use: list[range] = []

    def take(self, size: int) -> range:
        """Allocates `size` bytes at the lowest aligned offset where they fit."""
        start = 0
        for span in sorted(self._in_use, key=lambda span: span.start):
            if start + size <= span.start:
                break
            start = span.stop + -span.stop % _ALIGNMENT
        self._in_use.append(range(start, start + size))
        return self._in_use[-1]

    def release(self, span: range) -> None:
        """Frees a span that `take` returned."""
        self._in_use.remove(span)


def in_values(span: range) -> range:
    """Converts a span of bytes to a span of 16-bit values."""
    return range(span.start // 2, span.stop // 2)


def convolution_buffer_size(columns: int) -> int:
    """Bytes of scratch memory that CMSIS-NN needs for a filter of `columns` weights.

    The kernel keeps two windows of 16-bit values, each with room for up to three of padding.
    """
    return 4 * (columns + 3)
