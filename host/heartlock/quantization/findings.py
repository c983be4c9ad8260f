"""What quantising a model made and measured, for its card and for the user."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from heartlock.model import blob
from heartlock.quantization.auth_calibration import HeldAside

# With fewer pairs of people than this, a false-accept rate of 1 % is a guess.
_PAIRS_MIN = 300


@dataclass(frozen=True)
class Classes:
    """Shares of real beats. An accuracy needs reference labels."""

    unchanged: float | None
    accuracy_float: float | None
    accuracy_integer: float | None


@dataclass(frozen=True)
class Findings:
    data: bytes
    agreement: float | None  # of the integer outputs with the floating-point ones
    instructions: int | None = None  # for a decision, or for a second of monitoring
    held_aside: Mapping[str, HeldAside] = field(default_factory=dict)
    classes: Classes | None = None
    exact_beats: int = 0  # on which the outputs were checked against LiteRT's

    @property
    def model(self) -> blob.Model:
        return blob.unpack(self.data)

    @property
    def warning(self) -> str | None:
        people = [int(each.trials.is_enrolled.sum()) for each in self.held_aside.values()]
        if not people or max(people) * (max(people) - 1) >= _PAIRS_MIN:
            return None
        return (
            f"Only {max(people)} people set the threshold, so it may accept far more strangers "
            "than was asked for. Add people, or the public databases, with another --data."
        )

    def facts(self) -> dict[str, str]:
        model = self.model
        bits = max(layer.weight_bits for layer in model.layers if layer.kind.is_weighted)
        facts = {
            "Task": model.task.name.lower(),
            "Hash": f"`{blob.hash_of(self.data):08x}`",
            "Size": f"{len(self.data):,} bytes; {model.weight_count:,} weights of {bits} bits",
            "RAM while it runs": f"{model.arena_bytes:,} bytes",
        }
        if self.instructions is not None:
            decides = model.task is blob.Task.AUTHENTICATION
            work = f"a decision on {model.verify_beats} beats" if decides else "1 s of monitoring"
            facts[f"Instructions for {work}, on the emulator"] = f"{self.instructions:,}"
        if self.agreement is not None:
            facts["Correlation of integer with floating-point outputs"] = f"{self.agreement:.4f}"
        if self.exact_beats:
            facts["Outputs equal to LiteRT's"] = f"on all {self.exact_beats:,} beats tried"
        for database, result in self.held_aside.items():
            if result.equal_error_float is not None:
                change = _change(result.equal_error_float, result.equal_error_integer)
                facts[f"Equal error on `{database}`, given the same beats"] = change
        return facts | _class_facts(self.classes)


def percent(rate: float) -> str:
    return f"{100 * rate:.1f} %"


def _change(before: float, after: float) -> str:
    return f"{percent(before)} in floating point, {percent(after)} in integers"


def _class_facts(classes: Classes | None) -> dict[str, str]:
    facts = {}
    if classes and classes.unchanged is not None:
        facts["Beats whose class quantising left alone"] = percent(classes.unchanged)
    if classes and classes.accuracy_integer is not None:
        before, after = classes.accuracy_float, classes.accuracy_integer
        accuracy = percent(after) if before is None else _change(before, after)
        facts["Accuracy on the calibration beats"] = accuracy
    return facts
