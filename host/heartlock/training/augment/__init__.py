"""Data augmentation: other rhythms, people, visits and noise, made from real recordings."""
