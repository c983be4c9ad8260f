"""Images built with other options than platformio.ini's."""

import os
import subprocess
import sys

from filelock import FileLock

from heartlock.native import builds
from support.paths import CHECKOUT

BOARDS = ["nrf52840_dk", "nucleo_f429zi"]
WEARABLES = [f"{board}_wearable" for board in BOARDS]


def built(variant, environment, **options):
    """Builds an image in .pio/variants/`variant`, which builds with the same options share."""
    folder = CHECKOUT / ".pio" / "variants" / variant
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["[platformio]", "extra_configs = " + str(folder / "options.ini")]
    settings = (CHECKOUT / "platformio.ini").read_text(encoding="utf-8")
    overrides = ["[platformio]", f"build_dir = {folder / 'build'}"]
    for each in [*BOARDS, *WEARABLES]:
        mine = {k: v for k, v in options.items() if k != "custom_front_end" or each in WEARABLES}
        overrides += [f"[env:{each}]", *(f"{key} = {value}" for key, value in mine.items())]
    with FileLock(folder / "lock"):
        (folder / "options.ini").write_text("\n".join(overrides), "utf-8")
        (folder / "project.ini").write_text(settings.replace(lines[0], "\n".join(lines)), "utf-8")
        command = [sys.executable, "-m", "platformio", "run", "--silent", "-e", environment]
        result = subprocess.run(
            [*command, "--project-conf", folder / "project.ini"],
            cwd=CHECKOUT,
            env=os.environ | builds.NO_TELEMETRY,
            capture_output=True,
            text=True,
            check=False,
        )
    assert (result.returncode, result.stdout + result.stderr) == (0, "")  # not even a warning
    return folder / "build" / environment / "firmware.elf"
