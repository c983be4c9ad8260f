"""The Holter summary: one data model, built from a stream or from a device's diary."""
