"""Delimited text: CSV, the exports of watches and straps, and serial logs."""
