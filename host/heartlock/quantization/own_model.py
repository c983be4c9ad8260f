"""From a user's own Keras or LiteRT file to a model that the device runs."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from heartlock.datasets import segments
from heartlock.datasets.aami import CLASSES
from heartlock.datasets.people import Sources
from heartlock.errors import InputError
from heartlock.model import blob, inputs, network
from heartlock.model.arena import Arena
from heartlock.model.auth_recipes import Decision
from heartlock.model.blob import Segment, Task
from heartlock.model.litert.graph import Graph
from heartlock.model.litert.translate import Translation, translate
from heartlock.native.core_binding import CoreModel, InvalidModelError, Rows
from heartlock.quantization import auth_calibration, card, class_outputs, costs
from heartlock.quantization.findings import Classes, Findings

LITERT_SUFFIX = ".tflite"

_FILE_BYTES_MAX = 64 << 20
_CALIBRATION_ROWS_MAX = {Task.BEATS: 4000, Task.WINDOW: 300}

# From the int8 output to the core's 16 bits. Features then fill most of the range.
_FEATURE_GAIN = 64

_PYTORCH_ROUTE = "Convert it to a .tflite file with Google's litert-torch."
_ROUTES = {
    ".onnx": "Convert it to a .tflite file with `onnx2tf -i FILE.onnx`, and give the float32 one.",
    ".pt": _PYTORCH_ROUTE,
    ".pth": _PYTORCH_ROUTE,
}


@dataclass(frozen=True)
class Request:
    """A user's model file, and how the device is to use it."""

    file: Path
    task: Task
    inputs: tuple[Segment, ...]
    classes: tuple[str, ...] = tuple(CLASSES)  # in the order of the outputs
    beats: int = 4  # in an authentication decision

    @property
    def name(self) -> str:
        """The file's stem, reduced to a valid model name."""
        return re.sub(r"[^A-Za-z0-9_-]", "_", self.file.stem)[: blob.NAME_BYTES_MAX]

    @property
    def one(self) -> int:
        """The integer input that stands for 1.0."""
        return blob.INPUT_ONE[self.inputs[0].form]


class _Conversion:
    """Converts a model to int8.

    The constructor calibrates on noise, so that an unsupported model is refused before any
    recording is read. Call `calibrate` again with real inputs.
    """

    def __init__(self, request: Request) -> None:
        self._request = request
        path = request.file
        if route := _ROUTES.get(path.suffix.lower()):
            raise InputError(f"{path} is neither a Keras nor a LiteRT model. {route}")
        if path.stat().st_size > _FILE_BYTES_MAX:
            raise InputError(
                f"{path} is far too big for the chip, which takes {blob.BYTES_MAX:,} bytes."
            )
        if path.suffix.lower() == LITERT_SUFFIX:
            self._data = path.read_bytes()
        else:
            from heartlock.training import own_models

            self._data = own_models.from_keras(path)
        self._given = Graph(self._data, str(path))
        self.has_floats = not self._given.is_quantised
        if self.has_floats:
            self._data = self._given.with_float_weights()
        noise = np.random.default_rng(0).normal(0, request.one, (2, self._given.input.values.size))
        self.calibrate(noise.astype(np.int16))

    def in_floats(self, rows: Rows) -> network.Floats:
        return self._given.run(rows / self._request.one, self._given.output).astype(float)

    def class_scores(self, rows: Rows) -> network.Floats:
        return class_outputs.scores_of(self.in_floats(rows), self._translation)

    def calibrate(self, rows: Rows) -> None:
        request, self._int8 = self._request, self._given
        if self.has_floats:
            from heartlock.training import own_models

            shape = self._given.input.values.shape
            data = own_models.to_int8(self._data, request.file, rows / request.one, shape)
            self._int8 = Graph(data, str(request.file))
        arena = Arena()
        length = sum(segment.length for segment in request.inputs)
        self._translation = translate(self._int8, length, request.one, arena)
        self.model = _model(request, self._translation, arena)
        try:
            CoreModel(blob.pack(self.model))
        except InvalidModelError:
            raise InputError(
                f"{request.file} has a scale or a padding that the device cannot run."
            ) from None

    def check_exact(self, rows: Rows) -> None:
        translation = self._translation
        plain = blob.Model("bytes", self._request.inputs, translation.layers, translation.output)
        if plain.inputs[0].form is blob.Form.FEATURES:  # only its length matters here
            plain = replace(plain, inputs=(replace(plain.inputs[0], form=blob.Form.MILLIVOLTS),))
        if self._request.task is Task.WINDOW:
            plain = replace(plain, task=Task.WINDOW, class_names=("",) * len(plain.output))
        ours = CoreModel(blob.pack(plain)).run(rows) + translation.last.zero
        if not np.array_equal(ours, self._int8.run(rows / self._request.one, translation.last)):
            raise InputError(
                f"The device would not give LiteRT's outputs for {self._request.file}."
            )


def _model(request: Request, translation: Translation, arena: Arena) -> blob.Model:
    if request.task is not Task.AUTHENTICATION:
        bare = blob.Model(request.name, request.inputs, task=request.task)
        return class_outputs.with_scores(bare, translation, request.classes, arena)
    *layers, widening = translation.layers
    model = Decision(request.beats).model(request.name, request.inputs)
    layers.append(replace(widening, multiplier=_FEATURE_GAIN))
    return replace(model, layers=tuple(layers), output=translation.output)


def _for_authentication(request: Request, sources: Sources) -> tuple[Findings, Counter[str]]:
    conversion = _Conversion(request)
    people = sources.everyone()
    calibration_set = auth_calibration.CalibrationSet(
        people, replace(conversion.model, layers=(), output=range(1))
    )
    rows = calibration_set.calibration()
    conversion.calibrate(rows)
    conversion.check_exact(rows)
    in_floats = conversion.in_floats if conversion.has_floats else None
    data, held_aside = auth_calibration.finish(
        conversion.model, Decision(request.beats), calibration_set, in_floats
    )
    agreement = network.agreement(in_floats(rows), CoreModel(data).run(rows)) if in_floats else None
    findings = Findings(
        data, agreement, calibration_set.instructions(data), held_aside, None, len(rows)
    )
    return findings, Counter(person.database for person in people if person.is_held_aside)


def _for_classes(request: Request, sources: Sources) -> tuple[Findings, Counter[str]]:
    conversion = _Conversion(request)
    people = segments.people_for(request.task, sources)
    examples = segments.thinned(
        segments.cut(people, inputs.cutter(request.inputs, request.task)),
        _CALIBRATION_ROWS_MAX[request.task],
    )
    conversion.calibrate(examples.inputs)
    conversion.check_exact(examples.inputs)
    data = blob.pack(conversion.model)

    def accuracy(found: segments.Texts) -> float | None:
        known = np.isin(examples.label, order)
        return float(np.mean(found[known] == examples.label[known])) if known.any() else None

    order = conversion.model.class_names or tuple(CLASSES)
    outputs = CoreModel(data).run(examples.inputs)
    ours = np.array(order)[outputs.argmax(axis=1)]
    classes, agreement = Classes(None, None, accuracy(ours)), None
    if conversion.has_floats:
        floats = conversion.class_scores(examples.inputs)
        theirs = np.array(request.classes)[floats.argmax(axis=1)]
        classes = Classes(float(np.mean(ours == theirs)), accuracy(theirs), accuracy(ours))
        agreement = network.agreement(floats, outputs[:, list(map(order.index, request.classes))])
    instructions = costs.of_monitor_with(data)
    findings = Findings(data, agreement, instructions, {}, classes, len(examples.inputs))
    return findings, Counter(person.database for person in people for _ in person.records)


def convert(request: Request, sources: Sources) -> tuple[card.Origin, Findings]:
    """Quantises and calibrates the model, and checks that its outputs equal LiteRT's."""
    method = _for_authentication if request.task is Task.AUTHENTICATION else _for_classes
    findings, used = method(request, sources)
    findings = replace(findings, monitor_cost=costs.of_monitor())
    described = " ".join(
        f"--input {inputs.describe(each, request.task)}" for each in request.inputs
    )
    about = f"A model that was trained elsewhere, in int8. It takes `{described}`."
    return card.Origin(request.name, about, used, data_heading="Calibration data"), findings
