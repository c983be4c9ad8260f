"""Host tools for the Heartlock ECG wearable. Every submodule is private."""

__version__ = "0.1.0"
