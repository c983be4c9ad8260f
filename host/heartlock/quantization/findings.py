"""The blob and the measurements that quantising produces, for the card and the terminal."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from heartlock.model import blob
from heartlock.quantization.auth_calibration import HeldAside

# With fewer pairs of people than this, a false-accept rate of 1 % is a guess.
_PAIRS_MIN = 300

_COSTLY_RATIO = 3
_BEATS_PER_SECOND = 1.25  # at rest


@dataclass(frozen=True)
class Classes:
    """A classifier's results on the calibration data, as shares from 0 to 1."""

    unchanged: float | None  # have the same class before and after quantising
    accuracy_float: float | None  # the accuracies are None without reference labels
    accuracy_integer: float | None


@dataclass(frozen=True)
class Findings:
    """A quantised model and what was measured on it."""

    data: bytes  # the model's blob
    agreement: float | None  # correlation of the integer outputs with the floating-point ones
    instructions: int | None = None  # for a decision, or for a second of monitoring
    held_aside: Mapping[str, HeldAside] = field(default_factory=dict)
    classes: Classes | None = None
    exact_beats: int = 0  # on which the outputs were checked against LiteRT's
    monitor_cost: int | None = None  # instructions a second with the built-in models

    @property
    def model(self) -> blob.Model:
        """The unpacked blob."""
        return blob.unpack(self.data)

    @property
    def warning(self) -> str | None:
        """What the user should know before relying on the model, or None."""
        return " ".join(filter(None, [self._about_people(), self._about_cost()])) or None

    def _about_people(self) -> str | None:
        people = [int(each.trials.is_enrolled.sum()) for each in self.held_aside.values()]
        if not people or max(people) * (max(people) - 1) >= _PAIRS_MIN:
            return None
        return (
            f"Only {max(people)} people set the threshold, so it may accept far more strangers "
            "than was asked for. Add people, or the public databases, with another --data."
        )

    def _about_cost(self) -> str | None:
        if self.instructions is None or self.monitor_cost is None:
            return None
        per_second, work = float(self.instructions), "Monitoring with this model"
        if self.model.task is blob.Task.AUTHENTICATION:
            decisions = _BEATS_PER_SECOND / self.model.verify_beats
            per_second = self.monitor_cost + self.instructions * decisions
            work = "Monitoring while this model checks the wearer"
        if per_second < _COSTLY_RATIO * self.monitor_cost:
            return None
        return (
            f"{work} takes {per_second:,.0f} instructions a second, which is "
            f"{per_second / self.monitor_cost:.0f} times the monitor's own, and shortens the "
            "battery's life. Use fewer channels, longer strides or a shorter input."
        )

    def facts(self) -> dict[str, str]:
        """Returns the rows of the card's first table, as label and text."""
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
        what = "windows" if model.task is blob.Task.WINDOW else "beats"
        if self.exact_beats:
            facts["Outputs equal to LiteRT's"] = f"on all {self.exact_beats:,} {what} tried"
        for database, result in self.held_aside.items():
            if result.equal_error_float is not None:
                change = _change(result.equal_error_float, result.equal_error_integer)
                facts[f"Equal error on `{database}`, given the same beats"] = change
        return facts | _class_facts(self.classes, what)


def percent(rate: float) -> str:
    """Formats a share from 0 to 1 as a percentage."""
    return f"{100 * rate:.1f} %"


def _change(before: float, after: float) -> str:
    return f"{percent(before)} in floating point, {percent(after)} in integers"


def _class_facts(classes: Classes | None, what: str) -> dict[str, str]:
    facts = {}
    if classes and classes.unchanged is not None:
        facts[f"{what.capitalize()} with the same class after quantising"] = percent(
            classes.unchanged
        )
    if classes and classes.accuracy_integer is not None:
        before, after = classes.accuracy_float, classes.accuracy_integer
        accuracy = percent(after) if before is None else _change(before, after)
        facts[f"Accuracy on the calibration {what}"] = accuracy
    return facts
