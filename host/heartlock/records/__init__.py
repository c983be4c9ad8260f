"""Reads recordings, and turns them into the device's samples."""
