"""Decides whether a firmware build is out of date, without the seconds that PlatformIO takes."""

import configparser
import re
from collections.abc import Iterator
from pathlib import Path

_MODEL_OPTION = re.compile(r"custom_(\w+_model)")
_DEFAULT_VF_HEADER = "models/vf/vf_model.h"

# Settings that bring in inputs which only PlatformIO can resolve: further files of settings or
# scripts, variables, include flags, and flags that a command prints.
_INDIRECT_SETTING = re.compile(r"^extra_|\$\{|\s(-I|-i[a-z]|!)")


def is_stale(product: Path, checkout: Path) -> bool:
    """Whether `product` is missing or older than any input. When in doubt, the answer is yes."""
    try:
        built_at = product.stat().st_mtime_ns
        settings = _settings(checkout)
        if any(_INDIRECT_SETTING.search(f"{name} = {value}") for name, value in settings):
            return True
        return any(_changed_at(path) > built_at for path in _inputs(checkout, settings))
    except (OSError, UnicodeError, configparser.Error):
        return True


def _settings(checkout: Path) -> list[tuple[str, str]]:
    """Returns the options of every section, since one environment may extend another."""
    parser = configparser.ConfigParser(interpolation=None, inline_comment_prefixes=("#", ";"))
    parser.read_string((checkout / "platformio.ini").read_text(encoding="utf-8"))
    return [option for section in parser.sections() for option in parser.items(section)]


def _inputs(checkout: Path, settings: list[tuple[str, str]]) -> Iterator[Path]:
    yield checkout / "platformio.ini"
    yield from _tree(checkout / "firmware")
    if all(name != "custom_vf_model" for name, _ in settings):
        yield from checkout.glob(_DEFAULT_VF_HEADER)
    for name, value in settings:
        if model := _MODEL_OPTION.fullmatch(name):
            yield checkout / value  # may be a link that now leads to another model
            yield checkout / value / f"{model[1]}.h"
        elif name == "custom_cmsis_nn_dir" and value:
            yield from _tree(checkout / value)


def _tree(folder: Path) -> Iterator[Path]:
    """Yields the folders too, because only a folder's date shows that a file was deleted."""
    yield folder
    for path in folder.iterdir():
        if not path.name.startswith(".") and path.name != "__pycache__":
            yield from _tree(path) if path.is_dir() else [path]


def _changed_at(path: Path) -> int:
    """Includes the inode's change time, which shows a file that was restored with an old date."""
    statuses = (path.stat(), path.lstat())
    return max(max(status.st_mtime_ns, status.st_ctime_ns) for status in statuses)
