"""The HTML report, of a stream or of a device's diary."""
