"""A PlatformIO platform that needs nothing from PlatformIO's registry."""

import json
from pathlib import Path

from platformio.dependencies import get_core_dependencies
from platformio.public import PlatformBase

SCONS_PACKAGE = "tool-scons"
SCONS_LAUNCHER = "import SCons.Script\n\nSCons.Script.main()\n"


class HeartlockPlatform(PlatformBase):  # type: ignore[misc]
    """The platform class that PlatformIO loads. builder/main.py does the building."""

    def __init__(self, manifest_path: str) -> None:
        super().__init__(manifest_path)
        _provide_scons(Path(self.config.get("platformio", "packages_dir")) / SCONS_PACKAGE)


def _provide_scons(folder: Path) -> None:
    """Presents pip's SCons as the package that PlatformIO would otherwise download.

    This leans on PlatformIO's internals, which is why its version is pinned.
    """
    if (folder / ".piopm").exists():
        return
    package = {"name": SCONS_PACKAGE, "version": get_core_dependencies()[SCONS_PACKAGE].lstrip("~")}
    receipt = {**package, "type": "tool", "spec": {"owner": "platformio", "name": SCONS_PACKAGE}}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "scons.py").write_text(SCONS_LAUNCHER)
    (folder / "package.json").write_text(json.dumps(package))
    (folder / ".piopm").write_text(json.dumps(receipt))
