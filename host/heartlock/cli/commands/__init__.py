"""One module for each `host` command."""
