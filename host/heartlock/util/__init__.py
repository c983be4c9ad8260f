"""Small helpers that know nothing of devices, models or records."""
