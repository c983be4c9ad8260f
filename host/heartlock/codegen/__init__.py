"""Writes the firmware's generated sources: `python -m heartlock.codegen firmware`."""
