"""Runs `host` in a subprocess and reads its JSON output."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any


def summary(*arguments: object) -> dict[str, Any]:
    """Returns a command's final `summary` object. Exits if the command fails."""
    command = [sys.executable, "-m", "heartlock", *map(str, arguments), "--json"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        sys.exit(result.stderr)
    return dict(json.loads(result.stdout.splitlines()[-1]))


def decision_instructions(data: Path, model: Path) -> int:
    """Returns the model's instructions per decision, on MIT-BIH record 100."""
    return int(summary("bench", data / "mitdb" / "100", "--model", model)["verify_instructions"])
