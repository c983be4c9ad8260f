"""Runs the command line as `python -m heartlock`."""

from heartlock.cli.main import main

main()
