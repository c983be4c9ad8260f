"""Scores the firmware's accuracy against reference annotations and known people."""
