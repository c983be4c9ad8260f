"""Writes a report as one self-contained HTML page, which makes no network request."""

import base64
import hashlib
from datetime import datetime
from functools import partial
from importlib import resources
from pathlib import Path

import jinja2

from heartlock import __version__
from heartlock.errors import InputError
from heartlock.events import Note
from heartlock.export.holter import from_stream
from heartlock.export.holter.findings import Finding, findings
from heartlock.export.holter.model import Holter
from heartlock.export.holter.wording import as_length, as_moment
from heartlock.export.report import ecgs, excerpts, labels, packing, tables
from heartlock.export.stream_result import StreamResult
from heartlock.util import output_files
from heartlock.util.formatting import as_clock, printable, with_unit

_SUFFIXES = (".html", ".htm")
_SIGNATURE = '<meta name="generator" content="Heartlock '

# Concatenated in this order into one script, so each file can use the earlier files' names.
_SCRIPTS = (
    "common.js",
    "ecg.js",
    "paper.js",
    "strip.js",
    "excerpts.js",
    "axis.js",
    "plots.js",
    "trend.js",
    "view.js",
    "controls.js",
    "gestures.js",
    "list.js",
    "main.js",
)
_STYLES = ("theme.css", "page.css", "front.css", "paper.css", "viewer.css", "print.css")

# For a shorter stream, the plot of each beat's heart rate says more than a trend.
_TREND_SECONDS_MIN = 3600


def check_name(path: Path) -> None:
    """Raises InputError unless the name ends in .html or .htm."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"Cannot write a report as {path}. --report takes an .html file.")


def write(path: Path, result: StreamResult) -> list[Path]:
    """Writes a stream's report atomically. Returns the files written."""
    holter, ecg = from_stream.build(result), result.ecg
    cautions = [Finding("caution", note.text) for note in result.all(Note)]
    return _write(
        path,
        "stream.html",
        holter,
        ecgs.of_stream(result, holter),
        result=result,
        findings=[*findings(holter), *cautions],
        notes=[note.replace(ecg.name, holter.name) for note in ecg.notes],  # without the folders
        has_trend=ecg.duration >= _TREND_SECONDS_MIN,
        has_whole_ecg=True,
    )


def write_holter(path: Path, holter: Holter) -> list[Path]:
    """Writes the report of a device's diary atomically. Returns the files written."""
    return _write(
        path,
        "device.html",
        holter,
        ecgs.of_strips(holter),
        findings=findings(holter),
        notes=[],
        has_trend=holter.figures.wear_seconds > 0 and bool(holter.trend),
        has_whole_ecg=False,
    )


def _write(
    path: Path, template: str, holter: Holter, signals: ecgs.Ecgs, **fields: object
) -> list[Path]:
    script, style = ("\n".join(map(_source, names)) for names in (_SCRIPTS, _STYLES))
    episodes = ecgs.every_episode(holter)
    layout = _environment().get_template(template)
    pieces = layout.generate(
        holter=holter,
        place_of=signals.place_of,
        worst=excerpts.worst(holter, signals),
        runners_up=excerpts.runners_up(holter, signals),
        press_excerpts=excerpts.presses(holter, signals),
        kinds_near=partial(excerpts.kinds_near, episodes=episodes),
        press_reach=excerpts.PRESS_REACH_SECONDS,
        unlisted=max(sum(total.count for total in holter.kinds) - len(episodes), 0),
        nothing_found=holter.figures.coverage.nothing_found().capitalize(),
        data=packing.viewer_data(holter, signals),
        chunks=(chunk for ecg in signals.all for chunk in packing.chunks(ecg.samples)),
        script=script,
        script_hash=_hash(script),
        style=style,
        style_hash=_hash(style),
        **fields,
    )
    with (
        output_files.draft_of(path) as draft,
        # Do not translate line endings, or the script would no longer match its hash.
        draft.open("w", encoding="utf-8", newline="") as page,
    ):
        page.writelines(pieces)
    return [path]


def _environment() -> jinja2.Environment:
    """Returns templates that escape every value, so that a user's text stays text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {
        "version": __version__,
        "now": datetime.now().astimezone(),
        "labels": labels,
        "tables": tables,
        "as_clock": as_clock,
        "as_length": as_length,
        "as_moment": as_moment,
        "with_unit": with_unit,
    }
    return environment


def _source(name: str) -> str:
    return (resources.files(__package__) / "viewer" / name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    """Returns the hash by which the Content Security Policy allows a script or style."""
    return "sha256-" + base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
