"""Writes signals and results as WFDB, EDF and an HTML report."""
