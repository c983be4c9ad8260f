"""Small helpers that do not depend on devices, models or records."""
