"""The HTML report of a stream."""
