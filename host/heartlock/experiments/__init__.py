"""Whole tests of authentication, which may train a classifier or write to a model card."""
