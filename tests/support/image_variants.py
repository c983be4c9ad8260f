"""Images built with other options than platformio.ini's."""

import os
import subprocess
import sys
from functools import cache

from filelock import FileLock

from heartlock.native import builds
from support.paths import CHECKOUT

BOARDS = ["nrf52840_dk", "nucleo_f429zi"]
WEARABLES = [f"{board}_wearable" for board in BOARDS]


def folder_of(variant):
    folder = CHECKOUT / ".pio" / "variants" / variant
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def built(variant, environment, **options):
    """Builds an image in .pio/variants/`variant`, which builds with the same options share."""
    lines = []
    for each in [*BOARDS, *WEARABLES]:
        mine = {k: v for k, v in options.items() if k != "custom_front_end" or each in WEARABLES}
        lines += [f"[env:{each}]", *(f"{key} = {value}" for key, value in mine.items())]
    return built_with(variant, environment, "\n".join(lines))


@cache
def built_with(variant, environment, sections):
    """The same, with `sections` added to platformio.ini. The variant's folder may hold `boards`."""
    folder = folder_of(variant)
    settings = (CHECKOUT / "platformio.ini").read_text(encoding="utf-8")
    extended = f"[platformio]\nextra_configs = {folder / 'options.ini'}"
    folders = f"[platformio]\nbuild_dir = {folder / 'build'}\nboards_dir = {folder / 'boards'}\n"
    with FileLock(folder / "lock"):
        (folder / "options.ini").write_text(folders + sections, "utf-8")
        (folder / "project.ini").write_text(settings.replace("[platformio]", extended), "utf-8")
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
