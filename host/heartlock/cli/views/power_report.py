"""Prints the result of `power-profile` as text or JSON."""

from dataclasses import dataclass

from heartlock.cli.views.output import Output
from heartlock.emulator.front_ends import FrontEnd
from heartlock.errors import Exit, InputError
from heartlock.power import trace
from heartlock.power.totals import Totals
from heartlock.power.trace import Phase

_DECIMALS = 3
_HOURS_PER_DAY = 24
_MICROAMPS_PER_MILLIAMP = 1000


@dataclass(frozen=True)
class Battery:
    """The capacity, the current that the log leaves out, and an optional limit on the mean."""

    milliamp_hours: float
    front_end: type[FrontEnd]
    given_microamps: float | None  # replaces the front end's
    budget_microamps: float | None

    @property
    def extra_microamps(self) -> float:
        """What is drawn besides the log."""
        return self.front_end.MICROAMPS if self.given_microamps is None else self.given_microamps

    def days(self, microamps: float) -> float | None:
        """Returns the battery life at this mean current, or None if nothing is drawn."""
        drawn = microamps + self.extra_microamps
        hours = _MICROAMPS_PER_MILLIAMP * self.milliamp_hours / drawn if drawn > 0 else None
        return hours and hours / _HOURS_PER_DAY


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, _DECIMALS)


def _report_phases(totals: Totals, output: Output) -> None:
    output.text(f"\n{'Phase':<16}{'Seconds':>10}{'Charge, µC':>13}{'Of the mean, µA':>18}")
    for phase in Phase:
        total, name = totals.phase(phase), phase.name.lower()
        output.emit(
            "phase",
            f"{name:<16}{total.seconds:>10.3f}{total.microcoulombs:>13.1f}{total.microamps:>18.2f}",
            phase=name,
            seconds=round(total.seconds, 2 * _DECIMALS),
            charge_uc=_rounded(total.microcoulombs),
            mean_ua=_rounded(total.microamps),
        )


def report(totals: Totals, battery: Battery, notes: list[str], output: Output) -> Exit:
    """Prints the phases and the summary. Returns REJECTED if the mean is over the budget."""
    if totals.samples == 0:
        raise InputError("The log has no samples.")
    origin, mean = totals.origin, totals.mean
    if origin.assumptions:
        output.text("\nThis is an estimate, not a measurement. It assumes:")
        output.text("\n".join(f"- {each}" for each in origin.assumptions))
    if totals.has_phases:
        _report_phases(totals, output)
    else:
        notes = [*notes, "The logic inputs never changed, so the charge is not split by phase."]
    for note in notes:
        output.emit("note", f"Note: {note}", text=note)

    uart, days = totals.uart_microamps, battery.days(mean)
    per_beat = totals.microjoules_each(Phase.MONITOR, trace.BEAT_PIN)
    per_decision = totals.microjoules_each(Phase.AUTHENTICATION, trace.DECISION_PIN)
    is_over = battery.budget_microamps is not None and mean > battery.budget_microamps
    extra = battery.front_end.NAME if battery.given_microamps is None else "front end"
    lines = [
        f"\nMean {mean:.1f} µA and peak {totals.peak:.0f} µA over {totals.seconds:.1f} s, "
        f"{origin.source}. Samples lost: {totals.lost}.",
        uart and f"The UART takes {uart:.1f} µA of that, which leaves {mean - uart:.1f}.",
        per_beat and f"Monitoring takes {per_beat:.1f} µJ a beat.",
        per_decision and f"Authentication takes {per_decision:.1f} µJ a decision.",
        days
        and f"With {battery.extra_microamps:g} µA more for the {extra}, "
        f"{battery.milliamp_hours:g} mAh last {days:.1f} days.",
        is_over and f"That is over the budget of {battery.budget_microamps:g} µA.",
    ]
    output.emit(
        "summary",
        "\n".join(line for line in lines if isinstance(line, str)),
        source=origin.source,
        seconds=_rounded(totals.seconds),
        mean_ua=_rounded(mean),
        peak_ua=_rounded(totals.peak),
        uart_ua=_rounded(uart),
        lost_samples=totals.lost,
        beats=totals.changes[trace.BEAT_PIN],
        decisions=totals.changes[trace.DECISION_PIN],
        beat_uj=_rounded(per_beat),
        decision_uj=_rounded(per_decision),
        extra_ua=battery.extra_microamps,
        battery_days=_rounded(days),
        over_budget=is_over,
        assumptions=origin.assumptions,
    )
    return Exit.REJECTED if is_over else Exit.DONE
