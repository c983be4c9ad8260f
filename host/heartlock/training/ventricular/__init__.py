"""The `vf` method: ventricular tachycardia, flutter and fibrillation, from windows of signal."""

from heartlock.training.ventricular.fitting import train

__all__ = ["train"]
