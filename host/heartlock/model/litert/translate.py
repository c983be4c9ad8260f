"""Translates a LiteRT graph into layers, and allocates their spans of the arena."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from heartlock.errors import InputError
from heartlock.model.arena import Arena, in_values
from heartlock.model.layers import Details, Kind, Layer
from heartlock.model.litert import operators
from heartlock.model.litert.graph import Graph, Operator, Tensor
from heartlock.model.litert.operators import refusal

_RESHAPES = {"RESHAPE", "EXPAND_DIMS", "SQUEEZE"}
_KEEP_VALUES = {*_RESHAPES, "QUANTIZE", "DEQUANTIZE"}
_CONVOLUTIONS = {"CONV_2D", "DEPTHWISE_CONV_2D"}
_PAIRWISE = {"ADD", "SUB", "MUL"}
_ELEMENTWISE = {
    *("ABS", "DEQUANTIZE", "ELU", "EXP", "GELU", "HARD_SWISH", "LEAKY_RELU", "LOGISTIC"),
    *("QUANTIZE", "RELU", "RELU6", "RELU_0_TO_1", "RELU_N1_TO_1", "TANH"),
}
_IN_PLACE = (Kind.TABLE_8, Kind.ADD_8, Kind.MULTIPLY_8)
_DILATION_STEPS = 3
_IDENTITY = np.arange(-128, 128)


@dataclass(frozen=True)
class _Signal:
    """A non-constant tensor: an int8 buffer, and the operations still pending on the buffer."""

    buffer: int | None  # None for the core's own 16-bit inputs
    padding: int | None = None  # leading zeros, which the next convolution must add
    # Float operators, which become one table on the return to int8.
    chain: tuple[Operator, ...] = ()
    # TensorFlow writes a dilated Conv1D as a plain one between SPACE_TO_BATCH_ND and its inverse.
    # These are that first operator, and then the convolution too.
    dilating: tuple[Operator, ...] = ()


@dataclass(frozen=True)
class _Step:
    layer: Layer
    sources: tuple[int, ...]  # buffers
    target: int
    offset: int = 0  # in the target, for one part of a concatenation
    size: int = 0


@dataclass(frozen=True)
class Translation:
    """A graph's layers, and where its output is."""

    layers: tuple[Layer, ...]
    output: range  # in 16-bit values: (byte - zero) * gain
    last: Tensor  # the int8 tensor that `output` is widened from
    is_probabilities: bool  # whether the graph ends in a softmax or a sigmoid


class _Walk:
    def __init__(self, graph: Graph, one: int) -> None:
        self.steps: list[_Step] = []
        self.buffers: list[Tensor] = []
        self._graph = graph
        self._one = one
        self._signals = {graph.input.index: _Signal(None)}
        if graph.input.is_int8:
            self._add(operators.narrowing(graph.input, one), (), graph.input)
        for operator in graph.operators:
            if operator.kind != "SHAPE" and any(map(self._is_signal, operator.inputs)):
                self._take(operator)
        end = self._signals[graph.output.index]
        if end.buffer is None or end.padding is not None or len(end.chain) > 1:
            raise refusal(graph.operators[-1], " that is not int8")
        self.last = end.buffer

    def _is_signal(self, tensor: Tensor) -> bool:
        return tensor.index in self._signals

    def _new_buffer(self, tensor: Tensor) -> int:
        self.buffers.append(tensor)
        self._signals[tensor.index] = _Signal(len(self.buffers) - 1)
        return len(self.buffers) - 1

    def _add(self, layer: Layer, sources: tuple[int, ...], output: Tensor) -> None:
        self.steps.append(_Step(layer, sources, self._new_buffer(output), 0, output.values.size))

    def _sources(self, operator: Operator) -> tuple[int, ...]:
        signals = [self._signals[each.index] for each in operator.inputs if self._is_signal(each)]
        buffers = tuple(
            each.buffer for each in signals if each.buffer is not None and not each.chain
        )
        if len(buffers) < len(signals) or not operator.output.is_int8:
            raise refusal(operator, " that is not int8")
        if any(each.padding is not None for each in signals) and operator.kind not in _CONVOLUTIONS:
            raise refusal(operator, " after padding")
        return buffers

    def _take(self, operator: Operator) -> None:
        kind, output = operator.kind, operator.output
        signal = self._signals.get(operator.inputs[0].index, _Signal(None))
        if kind in _RESHAPES:
            self._signals[output.index] = signal
        elif kind in _ELEMENTWISE and not signal.dilating:
            self._take_elementwise(operator, signal)
        elif kind == "PAD":
            self._take_padding(operator)
        elif kind == "SPACE_TO_BATCH_ND" or signal.dilating:
            self._take_dilated(operator, signal)
        elif kind in _CONVOLUTIONS:
            layer = operators.convolution(operator, signal.padding or 0)
            self._add(layer, self._sources(operator), output)
        elif kind in _PAIRWISE:
            self._take_pairwise(operator)
        elif kind == "CONCATENATION":
            self._take_concatenation(operator)
        elif kind in operators.SIMPLE:
            sources = self._sources(operator)
            self._add(operators.SIMPLE[kind](operator), sources, output)
        else:
            raise refusal(operator)

    def _take_elementwise(self, operator: Operator, signal: _Signal) -> None:
        output, chain = operator.output, (*signal.chain, operator)
        if signal.buffer is None and operator.kind == "QUANTIZE" and output.is_int8:
            self._add(operators.narrowing(output, self._one), (), output)
        elif signal.buffer is None or signal.padding is not None:
            raise refusal(operator, " straight after the input or padding")
        elif output.is_int8:
            self._add(operators.table(self._graph.table(chain)), (signal.buffer,), output)
        else:
            self._signals[output.index] = replace(signal, chain=chain)

    def _take_padding(self, operator: Operator) -> None:
        (buffer,) = self._sources(operator)
        amounts = operator.inputs[1].values
        if amounts[-1].any() or np.count_nonzero(amounts.sum(axis=1)) > 1:
            raise refusal(operator, " that is not over time")
        self._signals[operator.output.index] = _Signal(buffer, int(amounts[:, 0].sum()))

    def _take_dilated(self, operator: Operator, signal: _Signal) -> None:
        steps = (*signal.dilating, operator)
        if len(steps) == 1 or (
            len(steps) == _DILATION_STEPS - 1 and operator.kind in _CONVOLUTIONS
        ):
            self._signals[operator.output.index] = replace(signal, dilating=steps)
            return
        if len(steps) < _DILATION_STEPS or operator.kind != "BATCH_TO_SPACE_ND":
            raise refusal(operator, " within a dilated convolution")
        if signal.buffer is None or signal.chain or not operator.output.is_int8:
            raise refusal(operator, " that is not int8")
        to_batch, convolution = signal.dilating
        layer = operators.dilated_convolution(to_batch, convolution, operator, signal.padding or 0)
        self._add(layer, (signal.buffer,), operator.output)

    def _take_pairwise(self, operator: Operator) -> None:
        first, second = operator.inputs
        if not self._is_signal(first) or first.values.size < second.values.size:
            if operator.kind == "SUB" or not self._is_signal(second):
                raise refusal(operator, " with the signal as its second or smaller operand")
            operator = replace(operator, inputs=(second, first))
        sources = self._sources(operator)
        self._add(operators.pairwise(operator, len(sources) == 1), sources, operator.output)

    def _take_concatenation(self, operator: Operator) -> None:
        sources, output = self._sources(operator), operator.output
        if output.values.size != output.values.shape[-1] or len(sources) < len(operator.inputs):
            raise refusal(operator, " of sequences; flatten or pool them first")
        target, offset = self._new_buffer(output), 0
        for source in sources:
            size = self.buffers[source].values.size
            self.steps.append(_Step(operators.table(_IDENTITY), (source,), target, offset, size))
            offset += size


def _placed(walk: _Walk, arena: Arena, inputs: range) -> tuple[list[Layer], range]:
    """Returns the layers with their spans, and the last span. Frees each buffer after use."""
    uses = Counter([walk.last, *(source for step in walk.steps for source in step.sources)])
    narrowings = sum(not step.sources for step in walk.steps)
    spans: dict[int, range] = {}
    layers = []
    for step in walk.steps:
        sources = [spans[source] for source in step.sources] or [inputs]
        uses.subtract(step.sources)
        finished = {spans[source] for source in step.sources if uses[source] == 0}
        size = walk.buffers[step.target].values.size
        if step.layer.kind in _IN_PLACE and sources[0] in finished and step.size == size:
            finished.remove(sources[0])
            spans[step.target] = sources[0]
        elif step.target not in spans:
            spans[step.target] = arena.take(size)

        details = step.layer.details
        if len(sources) > 1:
            details = replace(details, spare_at=sources[1].start)
        elif details.spare_size and step.layer.kind not in _IN_PLACE:
            buffer = arena.take(details.spare_size)
            finished.add(buffer)
            details = replace(details, spare_at=buffer.start)
        source = sources[0] if step.sources else in_values(inputs)
        target = spans[step.target][step.offset :][: step.size]
        layers.append(replace(step.layer, source=source, target=target, details=details))

        if not step.sources and (narrowings := narrowings - 1) == 0:
            finished.add(inputs)
        for span in finished:
            arena.release(span)
    return layers, spans[walk.last]


def translate(graph: Graph, input_length: int, one: int, arena: Arena) -> Translation:
    """Translates a graph, with an output gain of 1. `one` is the core's input value for 1.0."""
    if graph.input.values.size != input_length:
        raise InputError(
            f"{graph.name} takes {graph.input.values.size} values, but the input described has "
            f"{input_length}. Give the --input that `host segments` was given."
        )
    walk = _Walk(graph, one)
    layers, last = _placed(walk, arena, arena.take(2 * input_length))
    output = in_values(arena.take(2 * len(last)))
    tensor = walk.buffers[walk.last]
    widening = Layer(Kind.WIDEN, last, output, multiplier=1, details=Details(in_zero=tensor.zero))
    kinds = [each.kind for each in graph.operators if each.kind not in _KEEP_VALUES]
    return Translation(
        (*layers, widening), output, tensor, kinds[-1:] in (["SOFTMAX"], ["LOGISTIC"])
    )
