"""The alarms of the PhysioNet/Computing in Cardiology Challenge 2015, and the experts' verdicts."""

import re
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path

import numpy as np
import wfdb

from heartlock.errors import InputError
from heartlock.records import recording, wfdb_files
from heartlock.records.signal import checked_rate
from heartlock.samples import Samples

# In seconds: the two minutes before the alarm are played, and its cause lies in the last 16 s.
PLAYED_FROM = 180
ALARM_AT = 300
EVENT_SECONDS = 16

_TRAINING_STEP = 3
_VERDICTS = {"true alarm": True, "false alarm": False}


class EmptyLeadError(InputError):
    """The lead has no sample in the two minutes before the alarm."""


class AlarmType(Enum):
    """What the bedside monitor claimed. Each value is the name in a record's header."""

    ASYSTOLE = "Asystole"
    BRADYCARDIA = "Bradycardia"
    TACHYCARDIA = "Tachycardia"
    VENTRICULAR_TACHYCARDIA = "Ventricular_Tachycardia"
    FIBRILLATION = "Ventricular_Flutter_Fib"


@dataclass(frozen=True)
class Alarm:
    """One record: an alarm, and whether the experts found it true."""

    record: Path
    type: AlarmType
    is_true: bool
    lead: str  # the index of lead II, or else of the first signal

    @property
    def is_for_training(self) -> bool:
        """Whether the record's number leaves 1 when divided by 3."""
        number = re.search(r"\d+", self.record.name)
        return number is not None and int(number[0]) % _TRAINING_STEP == 1

    def samples(self) -> Samples:
        """Reads the two minutes before the alarm. Raises EmptyLeadError if they are all missing."""
        signal = wfdb_files.read(self.record, self.lead)
        rate = checked_rate(str(self.record), signal.rate)
        first, stop = round(PLAYED_FROM * rate), round(ALARM_AT * rate)
        if len(signal.values) < stop:
            raise InputError(f"{self.record} ends before its alarm, at {ALARM_AT} s.")
        played = replace(signal, values=signal.values[first:stop])
        if not np.isfinite(played.values[:]).any():
            raise EmptyLeadError(f"{self.record} has no samples before its alarm.")
        return recording.prepare(str(self.record), played, recording.Selection()).samples


def _read(header_file: Path) -> Alarm:
    record = header_file.with_suffix("")
    try:
        header = wfdb.rdheader(str(record.resolve()))
        name, verdict = (comment.strip() for comment in header.comments[:2])
        lead = header.sig_name.index("II") if "II" in header.sig_name else 0
        return Alarm(record, AlarmType(name), _VERDICTS[verdict.lower()], str(lead))
    except Exception as error:  # wfdb raises many exception types on a damaged file
        raise InputError(f"{header_file} does not name an alarm and its verdict.") from error


def holds_alarms(folder: Path) -> bool:
    """Whether any header in the folder gives an alarm's verdict."""
    headers = (path.read_bytes().lower() for path in folder.glob("*.hea") if path.is_file())
    return any(verdict.encode() in header for header in headers for verdict in _VERDICTS)


def read_all(folder: Path) -> list[Alarm]:
    """Reads the header of every record in the folder."""
    alarms = [_read(path) for path in sorted(folder.glob("*.hea"))]
    if not alarms:
        raise InputError(f"{folder} holds no WFDB records of the Challenge 2015.")
    return alarms
