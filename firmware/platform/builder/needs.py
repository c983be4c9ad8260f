"""Sizes a wearable's core to its built-in models, whose headers say what they need."""

import re
from functools import reduce
from operator import or_
from pathlib import Path

# Bytes of stack for a bench build, which must run any model.
BENCH_STACK_SIZE = 6 * 1024

# In bytes. The stack holds up to two templates of 16-bit features. The tests measure its use.
_STACK_BASE = 3840
_STACK_PER_FEATURE = 4
_STACK_ALIGNMENT = 8


class NeedsError(Exception):
    """A model's header does not state its requirements."""


def _stated(headers: list[Path], need: str) -> list[int]:
    values = []
    for header in headers:
        found = re.search(rf"^#define HL_\w+_MODEL_{need} (\d+)$", header.read_text(), re.MULTILINE)
        if found is None:
            raise NeedsError(f"{header} does not say what it needs. Run `host quantize` again.")
        values.append(int(found[1]))
    return values


def stack_size(headers: list[Path]) -> int:
    """Bytes of stack for a wearable with these models."""
    size = _STACK_BASE + _STACK_PER_FEATURE * max(_stated(headers, "FEATURES"))
    return size + -size % _STACK_ALIGNMENT


def flags(headers: list[Path]) -> list[str]:
    """Compiler flags that limit the core's buffers and layer kinds to what these models use."""
    return [
        f"-DHL_INPUTS_MAX={max(_stated(headers, 'INPUTS'))}",
        f"-DHL_FEATURES_MAX={max(_stated(headers, 'FEATURES'))}",
        f"-DHL_LAYER_KINDS={reduce(or_, _stated(headers, 'LAYER_KINDS'))}U",
    ]
