"""Builds the firmware with PlatformIO, and puts it and the models into the wheel."""

import os
import subprocess
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PRODUCTS = {
    "nrf52840_dk": "firmware.elf",
    "nrf52840_dk_wearable": "firmware.elf",
    "nrf52840_dk_ads1292r": "firmware.elf",
    "nrf52840_dk_ad8232": "firmware.elf",
    "nrf52840_dk_max30003": "firmware.elf",
    "baseline": "firmware.elf",
    "native": "libheartlock.*",
}
BUNDLE = "heartlock/_bundle"
NO_TELEMETRY = {
    "PLATFORMIO_SETTING_ENABLE_TELEMETRY": "No",
    "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true",
}


class FirmwareHook(BuildHookInterface):  # type: ignore[type-arg]
    """The Hatch build hook that pyproject.toml names."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Builds the firmware and, unless the install is editable, bundles it."""
        root = Path(self.root)
        if version == "editable":
            # An editable install uses the checkout's builds. During `make setup` the build tools
            # are not installed yet, so the build happens later.
            if find_spec("platformio") and find_spec("ziglang"):
                _build_firmware(root)
            return

        _build_firmware(root)
        files = build_data["force_include"]
        for environment, pattern in PRODUCTS.items():
            for product in (root / ".pio" / "build" / environment).glob(pattern):
                files[str(product)] = f"{BUNDLE}/{environment}/{product.name}"
        files[str(root / "models")] = f"{BUNDLE}/models"

        # The library is loaded with ctypes, so it suits any Python on this platform.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["tag"] = f"py3-none-{platform}"
        build_data["pure_python"] = False


def _build_firmware(root: Path) -> None:
    command = [sys.executable, "-m", "platformio", "run"]
    command += [part for environment in PRODUCTS for part in ("-e", environment)]
    subprocess.run(command, cwd=root, env=os.environ | NO_TELEMETRY, check=True)
