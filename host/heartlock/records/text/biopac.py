"""The header of a text file from BIOPAC's AcqKnowledge."""

import re

from heartlock.records.units import time

# The interval and the count of channels, which a label and a unit for each follow.
_OPENING = re.compile(
    r"(?i)\A.*\n\W*(?P<step>[\d.,]+) (?P<unit>\w+)/sample\W*\n\W*(?P<count>\d\d?) channels?\W*?\n"
)
# Later versions then have CH1,CH2, after any time column's unit, and the channels' lengths.
_COLUMNS = re.compile(r"(?i)(?:(?P<time>\w+)[,;\t ])?CH\d+.*\n(?:.*\d samples.*\n|[,;\t ]\d.*\n)?")


def with_plain_header(block: str) -> str:
    """Rewrites such a header as a rate and a row of names, on as many lines."""
    if not (opening := _OPENING.match(block)) or not (unit := time(opening["unit"])):
        return block
    *described, body = block[opening.end() :].split("\n", 2 * int(opening["count"]))
    lines = [re.sub(r'[,;\t"]', "", each) for each in described]
    names = [f"{label} ({volts})" for label, volts in zip(lines[::2], lines[1::2], strict=False)]
    first_line = body.partition("\n")[0]
    separator = next((each for each in "\t;, " if each in first_line), "\t")
    if heading := _COLUMNS.match(body):
        names = [f"time ({heading['time'].lower()})", *names] if heading["time"] else names
        body = body[heading.end() :]
    blanks = "\n" * (block[: len(block) - len(body)].count("\n") - 2)
    row = separator.join(f'"{each}"' for each in names)
    return f"{blanks}Sample interval: {opening['step']} {unit}\n{row}\n{body}"
