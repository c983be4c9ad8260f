"""The firmware's builds on this computer, and the bindings to its shared library."""
