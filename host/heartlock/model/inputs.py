"""Parses and prints the description of a user's model input: `--input start=-60,length=160`."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from typing import TypeVar

from heartlock.errors import InputError
from heartlock.model import blob
from heartlock.model.auth_recipes import PAPER_BEAT
from heartlock.model.blob import Anchor, Filter, Form, Segment, Task

_FORMS = (Form.NORMALISED, Form.MILLIVOLTS, Form.MIDPOINTS, Form.CYCLE, Form.FEATURES)
_KEYS = ("start", "length", "filter", "anchor", "form")

E = TypeVar("E", bound=IntEnum)


def _choice(key: str, text: str, members: Sequence[E]) -> E:
    by_name = {member.name.lower(): member for member in members}
    if text not in by_name:
        raise InputError(f"In --input, {key} must be one of {', '.join(by_name)}; not {text!r}.")
    return by_name[text]


def _number(key: str, text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InputError(f"In --input, {key} must be a whole number of samples.") from None


def _segment(text: str, task: Task) -> Segment:
    pairs = (part.partition("=") for part in text.lower().split(",") if part.strip())
    given = {key.strip(): value.strip() for key, _, value in pairs}
    if unknown := sorted(set(given) - set(_KEYS)):
        raise InputError(f"--input has no {unknown[0]!r}. It takes {', '.join(_KEYS)}.")
    form = _choice("form", given.pop("form", "normalised").replace("ized", "ised"), _FORMS)
    if form in (Form.CYCLE, Form.FEATURES) and given:
        raise InputError(f"In --input, form={form.name.lower()} stands alone.")
    if form is Form.CYCLE:
        return blob.CYCLE
    if form is Form.FEATURES:
        if task is not Task.BEATS:
            raise InputError("In --input, form=features is only for --task beats.")
        return blob.features_input(task)

    segment = replace(
        PAPER_BEAT,
        form=form,
        filter=_choice("filter", given.get("filter", PAPER_BEAT.filter.name.lower()), list(Filter)),
        anchor=_choice("anchor", given.get("anchor", "r"), list(Anchor)),
        start=_number("start", given.get("start", str(PAPER_BEAT.start))),
        length=_number("length", given.get("length", str(PAPER_BEAT.length))),
    )
    reach = blob.SEGMENT_REACH
    if not -reach <= segment.start < segment.start + segment.length <= reach:
        raise InputError(f"An --input must lie within {reach} samples of its anchor, either way.")
    return segment


def parse(descriptions: Sequence[str], task: Task) -> tuple[Segment, ...]:
    """Returns a segment for each --input, or the default beat if there is no --input."""
    segments = tuple(_segment(text, task) for text in descriptions or [""])
    if sum(segment.length for segment in segments) > blob.BEAT_INPUTS_MAX:
        raise InputError(f"A beat's inputs may have {blob.BEAT_INPUTS_MAX} values in all.")
    forms = {segment.form for segment in segments}
    scales = {blob.INPUT_ONE[form] for form in forms}
    if len(scales) > 1 or (Form.FEATURES in forms and len(segments) > 1):
        raise InputError("Several --input must all be normalised or all be in millivolts.")
    return segments


def describe(segment: Segment) -> str:
    """Returns the --input text for a segment."""
    form = f"form={segment.form.name.lower()}"
    if segment.form in (Form.CYCLE, Form.FEATURES):
        return form
    names = f"filter={segment.filter.name.lower()},anchor={segment.anchor.name.lower()}"
    return f"start={segment.start},length={segment.length},{names},{form}"


def cutter(segments: tuple[Segment, ...], task: Task) -> blob.Model:
    """Returns a model without layers, with which the core extracts `segments` from every beat."""
    return blob.Model("cutter", segments, output=range(blob.OUTPUT_COUNTS.get(task, 1)), task=task)
