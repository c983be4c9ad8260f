"""A LiteRT model's operators and tensors, and its reference kernels."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import flatbuffers
import numpy as np
from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter, OpResolverType
from numpy.typing import NDArray

from heartlock.errors import InputError
from heartlock.model.network import Floats

_FILE_IDENTIFIER = b"TFL3"
_OPERATOR_NAMES = {
    code: name for name, code in vars(schema.BuiltinOperator).items() if name.isupper()
}
_ALL_BYTES = np.arange(-128, 128, dtype=np.int8)


@dataclass(frozen=True)
class Tensor:
    """A tensor of the graph. An integer `value` stands for (value - zero) * scale."""

    index: int
    name: str
    values: NDArray[Any]  # a constant's data; for other tensors only the shape and type matter
    scales: Floats  # one, or one for each channel
    zero: int

    @property
    def scale(self) -> float:
        """The scale of a tensor that is not quantised per channel."""
        return float(self.scales[0])

    @property
    def is_int8(self) -> bool:
        """Whether the values are signed bytes."""
        return bool(self.values.dtype == np.int8)


@dataclass(frozen=True)
class Operator:
    """A node of the graph."""

    kind: str  # LiteRT's name, such as "CONV_2D"
    inputs: tuple[Tensor, ...]
    output: Tensor
    options: Any  # the flatbuffer's builtin options
    stored: Any  # the flatbuffer's operator


def _interpreter(data: bytes) -> Any:
    interpreter = Interpreter(
        model_content=data,
        experimental_op_resolver_type=OpResolverType.BUILTIN_REF,
        experimental_preserve_all_tensors=True,
    )
    interpreter.allocate_tensors()
    return interpreter


def _packed(stored: Any) -> bytes:
    builder = flatbuffers.Builder()
    builder.Finish(stored.Pack(builder), file_identifier=_FILE_IDENTIFIER)
    return bytes(builder.Output())


def _run(interpreter: Any, values: NDArray[Any], output: int) -> NDArray[Any]:
    (entry,) = interpreter.get_input_details()
    interpreter.set_tensor(entry["index"], values.astype(entry["dtype"]).reshape(entry["shape"]))
    interpreter.invoke()
    return np.asarray(interpreter.get_tensor(output)).ravel()


def quantised(values: Floats, tensor: Tensor) -> NDArray[np.int64]:
    """Quantises as LiteRT's QUANTIZE does: in single precision, rounding halves away from zero."""
    steps = (values.astype(np.float32) / np.float32(tensor.scale)).astype(float)
    return np.asarray(np.sign(steps) * np.floor(np.abs(steps) + 0.5) + tensor.zero, np.int64)


class Graph:
    """A loaded model with one input and one output. Error messages call the model `name`."""

    def __init__(self, data: bytes, name: str) -> None:
        try:
            self._interpreter = _interpreter(data)
            self._stored = schema.ModelT.InitFromPackedBuf(data)
        except (ValueError, RuntimeError) as error:
            reason = str(error).strip().partition("\n")[0] or "it is damaged"
            raise InputError(f"LiteRT cannot load {name}: {reason}") from error
        main = self._stored.subgraphs[0]
        if len(main.inputs) != 1 or len(main.outputs) != 1:
            raise InputError(
                f"{name} has {len(main.inputs)} inputs and {len(main.outputs)} outputs. The device "
                "runs models with one of each; several segments come end to end."
            )
        # Run once, so that dynamic shapes are resolved.
        shape = self._interpreter.get_input_details()[0]["shape"]
        _run(self._interpreter, np.zeros(shape), int(main.outputs[0]))
        self.name = name
        self.input, self.output = self._tensor(main.inputs[0]), self._tensor(main.outputs[0])
        self.operators = [self._operator(stored) for stored in main.operators]

    @property
    def is_quantised(self) -> bool:
        """Whether any operator has an int8 output."""
        return any(operator.output.is_int8 for operator in self.operators)

    def with_float_weights(self) -> bytes:
        """Returns a floating-point model, with any float16 or int8 weights made float32."""
        model = copy.deepcopy(self._stored)
        main = model.subgraphs[0]

        def store(index: int, values: NDArray[Any]) -> None:
            buffer = schema.BufferT()
            buffer.data = np.frombuffer(values.astype("<f4").tobytes(), np.uint8)
            model.buffers.append(buffer)
            tensor = main.tensors[index]
            tensor.type, tensor.quantization = schema.TensorType.FLOAT32, None
            tensor.buffer = len(model.buffers) - 1

        kept = []
        for operator, stored in zip(self.operators, main.operators, strict=True):
            for tensor in (each for each in operator.inputs if each.is_int8):
                quantization = self._stored.subgraphs[0].tensors[tensor.index].quantization
                shape = [1] * tensor.values.ndim
                shape[quantization.quantizedDimension] = -1
                store(tensor.index, tensor.values * tensor.scales.reshape(shape))
            if operator.kind == "DEQUANTIZE" and not operator.inputs[0].is_int8:
                store(operator.output.index, operator.output.values)
                store(operator.inputs[0].index, operator.output.values)
            else:
                kept.append(stored)
        main.operators = kept
        # TensorFlow's calibrator refuses a version of DEQUANTIZE that is listed, even if unused.
        model.operatorCodes = [model.operatorCodes[stored.opcodeIndex] for stored in kept]
        for index, stored in enumerate(kept):
            stored.opcodeIndex = index
        return _packed(model)

    def run(self, inputs: Floats, tensor: Tensor) -> NDArray[Any]:
        """Runs the reference kernels on each row of real inputs, and returns `tensor`'s values."""
        if self.input.values.dtype.kind != "f":
            limits = np.iinfo(self.input.values.dtype)
            inputs = np.clip(quantised(inputs, self.input), limits.min, limits.max).astype(float)
        return np.array([_run(self._interpreter, row, tensor.index) for row in inputs])

    def table(self, chain: Sequence[Operator]) -> NDArray[np.int8]:
        """Returns the outputs of a chain of element-wise operators for the inputs -128 to 127."""
        main = copy.copy(self._stored.subgraphs[0])
        main.operators = [operator.stored for operator in chain]
        main.inputs, main.outputs = [chain[0].inputs[0].index], [chain[-1].output.index]
        part = copy.copy(self._stored)
        part.subgraphs, part.signatureDefs = [main], []
        interpreter = _interpreter(_packed(part))

        size = int(np.prod(interpreter.get_input_details()[0]["shape"]))
        rows = np.resize(_ALL_BYTES, (-(-len(_ALL_BYTES) // size), size))
        outputs = [_run(interpreter, row, chain[-1].output.index) for row in rows]
        return np.concatenate(outputs)[: len(_ALL_BYTES)]

    def _tensor(self, index: int) -> Tensor:
        stored = self._stored.subgraphs[0].tensors[index]
        quantisation = stored.quantization
        is_scaled = quantisation is not None and quantisation.scale is not None
        return Tensor(
            int(index),
            (stored.name or b"").decode(errors="replace"),
            self._interpreter.get_tensor(int(index)),
            np.array(quantisation.scale if is_scaled else [1], float),
            int(quantisation.zeroPoint[0]) if is_scaled else 0,
        )

    def _operator(self, stored: Any) -> Operator:
        code = self._stored.operatorCodes[stored.opcodeIndex]
        kind = _OPERATOR_NAMES[max(code.builtinCode, code.deprecatedBuiltinCode)]
        inputs = tuple(self._tensor(index) for index in stored.inputs if index >= 0)
        output = self._tensor(stored.outputs[0])
        return Operator(kind, inputs, output, stored.builtinOptions, stored)
