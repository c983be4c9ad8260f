"""The header of a text file from BIOPAC's AcqKnowledge."""

import re

from heartlock.records.units import time

# The interval and the count of channels; a label and a unit for each; CH1,CH2; and their lengths.
_HEADER = re.compile(
    r"(?i)\A.*\n\W*(?P<step>[\d.,]+) (?P<unit>\w+)/sample\W*\n\W*\d+ channels?\W*?\n"
    r"(?P<channels>(?:.*\n){2,200}?)(?P<time>\w+[,;\t ])?CH\d+(?P<separator>[,;\t ]?).*\n"
    r"(?:.*\d samples.*\n|[,;\t ]\d.*\n)?"
)


def with_plain_header(block: str) -> str:
    """Rewrites such a header as a rate and a row of names, on as many lines."""
    if not (match := _HEADER.match(block)) or not (unit := time(match["unit"])):
        return block
    lines = [re.sub(r'[,;\t"]', "", each) for each in match["channels"].splitlines()]
    names = [f"{label} ({volts})" for label, volts in zip(lines[::2], lines[1::2], strict=False)]
    if match["time"]:
        names.insert(0, f"time ({match['time'][:-1].lower()})")
    separator = match["separator"] or (match["time"] or ",")[-1]
    step = f"Sample interval: {match['step']} {unit}"
    row = separator.join(f'"{each}"' for each in names)
    return "\n" * (match[0].count("\n") - 2) + f"{step}\n{row}\n{block[match.end() :]}"
