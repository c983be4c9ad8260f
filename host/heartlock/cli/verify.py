from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import options
from heartlock.cli.output import TIME_DECIMALS, Output
from heartlock.errors import Exit
from heartlock.link.messages import COSINE_ONE, Outcome, Verdict

if TYPE_CHECKING:
    from heartlock.records.recording import Selection

_EXIT_STATUS = {
    Outcome.ACCEPTED: Exit.DONE,
    Outcome.REJECTED: Exit.REJECTED,
    Outcome.UNDECIDED: Exit.NO_VERDICT,
}
_SCORE_DECIMALS = 4


def _in_words(verdict: Verdict) -> str:
    if verdict.outcome == Outcome.UNDECIDED:
        return "No verdict: too few valid beats. Try a longer or cleaner recording."
    opening = f"Accepted as {verdict.name}" if verdict.outcome == Outcome.ACCEPTED else "Rejected"
    return (
        f"{opening}: score {verdict.score / COSINE_ONE:.3f} on {verdict.beats} valid beats, "
        f"threshold {verdict.threshold / COSINE_ONE:.3f}"
    )


@click.command("verify")
@click.argument("record", type=options.PATH)
@click.option("--user", metavar="NAME", help="Match only this user, not everyone enrolled.")
@options.target
@options.selection
@options.output
def command(
    record: Path, user: str | None, target: options.Target, selection: "Selection", output: Output
) -> Exit:
    """Accept or reject the wearer in a recording."""
    from heartlock.records import recording

    ecg = recording.read(record, selection)
    with target.connect() as connection:
        output.device(connection)
        output.recording(ecg)
        verdict = connection.device.verify(ecg.samples, user)

    outcome = Outcome(verdict.outcome)
    decided = outcome != Outcome.UNDECIDED
    output.emit(
        "summary",
        _in_words(verdict),
        verdict=outcome.name.lower(),
        accepted=outcome == Outcome.ACCEPTED,
        user=verdict.name or None,
        score=round(verdict.score / COSINE_ONE, _SCORE_DECIMALS) if decided else None,
        threshold=round(verdict.threshold / COSINE_ONE, _SCORE_DECIMALS),
        beats=verdict.beats,
        time=round(ecg.seconds(verdict.time), TIME_DECIMALS) if decided else None,
    )
    return _EXIT_STATUS[outcome]
