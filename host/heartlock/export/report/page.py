"""Writes the report as one self-contained HTML page, which makes no network request."""

import base64
import hashlib
import html
import json
from importlib import resources
from pathlib import Path
from string import Template

from heartlock import __version__
from heartlock.errors import InputError
from heartlock.events import Note
from heartlock.export.report import packing
from heartlock.export.stream_result import StreamResult
from heartlock.util import atomic_write
from heartlock.util.formatting import as_clock, listed, printable, with_unit

_SUFFIXES = (".html", ".htm")
_SIGNATURE = '<meta name="generator" content="Heartlock '
_SIGNATURE_SEARCH_BYTES = 256

# Concatenated in this order into one script, so each file can use the earlier files' names.
_SCRIPTS = (
    "findings.js",
    "signal.js",
    "paper.js",
    "plots.js",
    "view.js",
    "list.js",
    "print.js",
    "main.js",
)


def check_name(path: Path) -> None:
    """Raises InputError unless the name ends in .html or .htm."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"Cannot write a report as {path}. --report takes an .html file.")


def is_ours(path: Path) -> bool:
    """Returns whether Heartlock wrote this report, and so may replace it."""
    return atomic_write.is_marked(path, _SIGNATURE, _SIGNATURE_SEARCH_BYTES)


def write(path: Path, result: StreamResult) -> list[Path]:
    """Writes the report atomically. Returns the files written."""
    before, after = map(Template, _source("page.html").split("$chunks"))
    fields = _fields(result)
    with (
        atomic_write.drafts_for(path) as drafts,
        # Do not translate line endings, or the script would no longer match its hash.
        (drafts / path.name).open("w", encoding="utf-8", newline="") as page,
    ):
        page.write(before.substitute(fields))
        for chunk in packing.chunks(result.ecg.samples):
            page.write(f'<script type="text/plain" class="chunk">{chunk}</script>\n')
        page.write(after.substitute(fields))
    return [path]


def _source(name: str) -> str:
    return (resources.files(__package__) / "viewer" / name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    """Returns the hash by which the Content Security Policy allows a script or style."""
    return "sha256-" + base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()


def _escaped(text: str) -> str:
    return html.escape(printable(text))


def _figures(result: StreamResult) -> dict[str, str]:
    summary = result.summary
    return {
        "Heart rate": with_unit(summary.heart_rate, "bpm"),
        "SDNN": with_unit(summary.sdnn_ms, "ms"),
        "RMSSD": with_unit(summary.rmssd_ms, "ms"),
        "Beats": f"{summary.beats} ({listed(summary.classes)})",
        "Alarms": listed(summary.alarms),
        "Episodes": listed(summary.episodes).replace("_", " ").replace(" af", " AF"),
        "Signal, seconds": listed(summary.quality_seconds),
    }


def _fields(result: StreamResult) -> dict[str, str]:
    ecg = result.ecg
    origin = (
        f"Channel {ecg.channel}, {ecg.source_rate:g} Hz, from {as_clock(ecg.start)} to "
        f"{as_clock(ecg.start + ecg.duration)}. Streamed on {result.device}, "
        f"{result.began.astimezone():%Y-%m-%d %H:%M:%S %Z}."
    )
    notes = [*ecg.notes, *(note.text for note in result.all(Note))]
    data = json.dumps(packing.viewer_data(result), separators=(",", ":"))
    script, style = "\n".join(map(_source, _SCRIPTS)), _source("page.css")
    return {
        "version": __version__,
        "name": _escaped(ecg.name),
        "origin": _escaped(origin),
        "notes": "".join(f"<li>{_escaped(note)}</li>" for note in notes),
        "figures": "".join(
            f"<div><dt>{name}</dt><dd>{_escaped(value)}</dd></div>"
            for name, value in _figures(result).items()
        ),
        "data": data.replace("<", r"\u003c"),  # so that a name cannot close the <script>
        "script": script,
        "script_hash": _hash(script),
        "style": style,
        "style_hash": _hash(style),
    }
