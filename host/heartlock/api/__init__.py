"""The public Python API, and the stream and authentication logic that it shares with the CLI."""
