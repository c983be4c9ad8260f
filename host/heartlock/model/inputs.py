"""Parses and prints the description of a user's model input: `--input start=-60,length=160`."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from typing import TypeVar

from heartlock.errors import InputError
from heartlock.model import blob
from heartlock.model.auth_recipes import PAPER_BEAT
from heartlock.model.blob import Anchor, Filter, Form, Segment, Task
from heartlock.samples import RATE

_FORMS = (Form.NORMALISED, Form.MILLIVOLTS, Form.MIDPOINTS, Form.CYCLE, Form.FEATURES)
_KEYS = ("start", "length", "filter", "anchor", "form")
_WINDOW_KEYS = ("seconds", "rate", "length", "filter", "form")
_WINDOW_SECONDS = blob.WINDOW_SAMPLES_MAX // RATE
_WINDOW_RATE_MIN = 80  # twice the filters' band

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


def _settings(text: str, keys: Sequence[str]) -> dict[str, str]:
    pairs = (part.partition("=") for part in text.lower().split(",") if part.strip())
    given = {key.strip(): value.strip() for key, _, value in pairs}
    if unknown := sorted(set(given) - set(keys)):
        raise InputError(f"--input has no {unknown[0]!r}. It takes {', '.join(keys)}.")
    return given


def _form(given: dict[str, str], forms: Sequence[Form]) -> Form:
    return _choice("form", given.pop("form", "normalised").replace("ized", "ised"), forms)


def _segment(text: str, task: Task) -> Segment:
    given = _settings(text, _KEYS)
    form = _form(given, _FORMS)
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


def _window(text: str) -> Segment:
    given = _settings(text, _WINDOW_KEYS)
    form = _form(given, (Form.NORMALISED, Form.MILLIVOLTS))
    band = _choice("filter", given.pop("filter", PAPER_BEAT.filter.name.lower()), list(Filter))
    try:
        numbers = {key: float(value) for key, value in given.items()}
        rate = numbers.get("rate", RATE)
        if "length" in numbers and "seconds" in numbers and "rate" not in numbers:
            rate = numbers["length"] / numbers["seconds"]
        seconds = numbers.get("seconds", numbers.get("length", _WINDOW_SECONDS * rate) / rate)
        span, length = round(seconds * RATE), round(seconds * rate)
    except (ValueError, ArithmeticError):
        raise InputError("In --input, seconds, rate and length must be positive numbers.") from None
    if numbers.get("length", length) != length:
        raise InputError("In --input, length must be seconds times rate. Leave one of them out.")
    if not RATE <= span <= blob.WINDOW_SAMPLES_MAX:
        raise InputError(f"A window lasts 1 to {_WINDOW_SECONDS} s, not {seconds:g}.")
    if rate < _WINDOW_RATE_MIN or length > blob.WINDOW_VALUES_MAX:
        raise InputError(
            f"A window needs a rate of {_WINDOW_RATE_MIN} Hz or more, and may have "
            f"{blob.WINDOW_VALUES_MAX:,} values."
        )
    return Segment(band, Anchor.R, -span, length, form)


def parse(descriptions: Sequence[str], task: Task) -> tuple[Segment, ...]:
    """Returns a segment for each --input, or the default beat if there is no --input."""
    if task is Task.WINDOW:
        if len(descriptions) > 1:
            raise InputError("A window model takes one --input.")
        return (_window("".join(descriptions)),)
    segments = tuple(_segment(text, task) for text in descriptions or [""])
    if sum(segment.length for segment in segments) > blob.BEAT_INPUTS_MAX:
        raise InputError(f"A beat's inputs may have {blob.BEAT_INPUTS_MAX} values in all.")
    forms = {segment.form for segment in segments}
    scales = {blob.INPUT_ONE[form] for form in forms}
    if len(scales) > 1 or (Form.FEATURES in forms and len(segments) > 1):
        raise InputError("Several --input must all be normalised or all be in millivolts.")
    return segments


def describe(segment: Segment, task: Task) -> str:
    """Returns the --input text for a segment."""
    form = f"form={segment.form.name.lower()}"
    if segment.form in (Form.CYCLE, Form.FEATURES):
        return form
    if task is Task.WINDOW:
        size = f"seconds={-segment.start / RATE:g},length={segment.length}"
        return f"{size},filter={segment.filter.name.lower()},{form}"
    names = f"filter={segment.filter.name.lower()},anchor={segment.anchor.name.lower()}"
    return f"start={segment.start},length={segment.length},{names},{form}"


def cutter(segments: tuple[Segment, ...], task: Task) -> blob.Model:
    """Returns a model without layers, with which the core extracts `segments`."""
    output = range(blob.OUTPUT_COUNTS.get(task, 1))
    return blob.Model("cutter", segments, output=output, task=task, class_names=("",))
