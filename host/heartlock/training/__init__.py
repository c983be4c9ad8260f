"""Training with Keras. Nothing outside this package imports TensorFlow."""

import os
from importlib.util import find_spec

from heartlock.errors import InputError

if find_spec("tensorflow") is None:
    raise InputError(
        "This command needs TensorFlow, the `train` extra. Install Heartlock again with it:\n"
        'pip install ".[train]" in a clone, or "FILE.whl[train]" for a wheel.'
    )

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")  # oneDNN's sums are not repeatable
os.environ["KERAS_BACKEND"] = "tensorflow"
