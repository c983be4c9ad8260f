"""The firmware as a shared library on this computer."""

import ctypes
from ctypes import c_bool, c_int32, c_size_t, c_uint8, c_uint32, c_uint64, c_void_p
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heartlock.native import builds

_SPAN = (c_void_p, c_size_t)

RandomSource = ctypes.CFUNCTYPE(c_bool, c_void_p, *_SPAN)  # (context, buffer, size) -> success

# The result and the arguments of each function in firmware/ports/native.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "hl_native_size": (c_size_t,),
    "hl_native_boot": (None, c_void_p, c_void_p, c_void_p, *_SPAN, RandomSource, c_uint64),
    "hl_native_wait": (None, c_void_p, c_uint32),
    "hl_native_alarm": (c_bool, c_void_p),
    "hl_native_run": (c_size_t, c_void_p, *_SPAN, c_void_p, c_void_p),
    "hl_binding_size": (c_size_t,),
    "hl_binding_open": (c_int32, c_void_p, *_SPAN),
    "hl_binding_inputs": (c_size_t, c_void_p, *_SPAN, c_void_p),
    "hl_binding_features": (c_size_t, c_void_p, *_SPAN, c_void_p, c_uint8, c_uint8),
    "hl_binding_beats": (c_size_t, c_void_p, *_SPAN, c_void_p, c_void_p),
    "hl_binding_scratch_size": (c_size_t,),
    "hl_binding_verify": (None, c_void_p, *_SPAN, *_SPAN, c_size_t, c_void_p, c_void_p),
    "hl_binding_add_visit": (None, c_void_p, c_void_p, c_uint8, c_void_p),
    "hl_binding_waves": (c_size_t, c_void_p, *_SPAN, c_void_p),
    "hl_binding_run": (None, c_void_p, *_SPAN, c_size_t, c_void_p),
    "hl_binding_scores": (None, c_void_p, *_SPAN, *_SPAN, c_void_p),
    "hl_binding_decide": (None, c_void_p, *_SPAN, *_SPAN, c_size_t, c_void_p),
}


@cache
def library() -> ctypes.CDLL:
    """Loads the library once, and declares its functions' signatures."""
    loaded = ctypes.CDLL(str(builds.native_library()))
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(loaded, name)
        function.restype = result
        function.argtypes = arguments
    return loaded


def aligned(data: bytes) -> NDArray[np.uint8]:
    """Returns a copy that C may read as any type, since NumPy aligns its allocations."""
    return np.frombuffer(data, np.uint8).copy()
