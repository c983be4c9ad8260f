"""Converts an int8 LiteRT (TensorFlow Lite) model into layers with bit-identical results."""

from importlib.util import find_spec

from heartlock.errors import InputError

if find_spec("ai_edge_litert") is None:
    raise InputError('This command needs LiteRT. In the checkout, run: pip install -e ".[train]"')
