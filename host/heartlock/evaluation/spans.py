"""Arithmetic on spans of time."""

from collections.abc import Iterable, Sequence

from heartlock.datasets.aami import Span


def overlaps(span: Span, others: Iterable[Span]) -> bool:
    """Whether the span overlaps or touches any of the others."""
    return any(span[0] <= end and start <= span[1] for start, end in others)


def merged(spans: Iterable[Span]) -> list[Span]:
    """Sorts the spans, and joins those that overlap or touch."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined


def length(spans: Iterable[Span]) -> float:
    """Returns the time that lies in at least one span."""
    return sum(end - start for start, end in merged(spans))


def shared_length(first: Sequence[Span], second: Sequence[Span]) -> float:
    """Returns the time that lies both in a span of `first` and in a span of `second`."""
    shared = [(max(a[0], b[0]), min(a[1], b[1])) for a in first for b in second]
    return length((start, end) for start, end in shared if start < end)
