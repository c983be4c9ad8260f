"""Writes each generated source under the firmware folder that the first argument names."""

import sys
from pathlib import Path

from heartlock.codegen.sources import generated_sources

for name, text in generated_sources().items():
    (Path(sys.argv[1]) / name).write_text(text, newline="\n")
