"""Nordic's Power Profiler Kit II, over its serial port."""

import queue
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import serial
from serial.tools import list_ports

from heartlock.errors import DeviceError, InputError
from heartlock.power.calibration import Calibration
from heartlock.power.decoder import WORD, Decoder
from heartlock.power.trace import RATE, Origin, Sink, Source

USB_ID = (0x1915, 0xC00A)  # vendor, product
VOLTS_MIN, VOLTS_MAX = 0.8, 5.0
BOARD_VOLTS_MAX = 3.6
USUAL_VOLTS = 3.0

_START, _STOP, _METADATA = b"\x06", b"\x07", b"\x19"
_OUTPUT_ON, _OUTPUT_OFF = b"\x0c\x01", b"\x0c\x00"
_AMPERE_MODE, _SOURCE_MODE = b"\x11\x01", b"\x11\x02"
_MILLIVOLTS = b"\x0d"
_METADATA_END = b"END"

_BAUD_RATE = 115_200
_QUIET_SECONDS = 0.1
_ANSWER_SECONDS = 2.0
_READ_SIZE = WORD * RATE // 20
_QUEUED_READS_MAX = 200  # ten seconds

# How far the sample count may lag the clock without any loss: a fixed time for samples in transit,
# plus a share of the duration for clock drift.
_LAG_SECONDS = 0.25
_DRIFT = 0.002


@dataclass(frozen=True)
class Supply:
    """The target's supply: the PPK2 itself in source mode, or an external one in ampere mode."""

    is_source: bool
    volts: float

    @classmethod
    def chosen(cls, mode: str | None, volts: float | None, *, allow_overvoltage: bool) -> "Supply":
        """Validates --mode and --voltage. A voltage without a mode selects source mode."""
        if mode == "source" and volts is None:
            raise InputError("Source mode powers the target, so it needs --voltage.")
        is_source = volts is not None and mode != "ampere"
        volts = USUAL_VOLTS if volts is None else volts
        if not VOLTS_MIN <= volts <= VOLTS_MAX:
            raise InputError(f"--voltage is in volts, from {VOLTS_MIN} to {VOLTS_MAX}.")
        if volts > BOARD_VOLTS_MAX and not allow_overvoltage:
            raise InputError(
                f"{volts:g} V is more than the boards' {BOARD_VOLTS_MAX} V. If your target takes "
                "it, add --allow-overvoltage."
            )
        return cls(is_source, volts)


def find_ports() -> list[str]:
    """Returns the attached PPK2's ports, the likely data port first. The other is a shell."""
    ports = [port for port in list_ports.comports() if (port.vid, port.pid) == USB_ID]
    ports.sort(key=lambda port: (port.location or "", port.device))
    if len({port.serial_number for port in ports}) > 1:
        names = ", ".join(port.device for port in ports)
        raise InputError(f"Several PPK2s are attached ({names}). Choose one with --ppk2.")
    return [port.device for port in ports]


class Ppk2:
    """A connected PPK2. After logging, `notes` holds warnings about lost or clipped samples."""

    def __init__(self, port: serial.Serial, calibration: Calibration, supply: Supply) -> None:
        self.name = str(port.port)
        self.origin = Origin(Source.MEASURED, volts=supply.volts)
        self.notes: list[str] = []
        self._port = port
        self._decoder = Decoder(calibration, supply.volts)
        self._reads: queue.Queue[bytes | None] = queue.Queue(_QUEUED_READS_MAX)
        self._stop = threading.Event()
        self._failure: Exception | None = None
        self._samples = 0

    @property
    def has_failed(self) -> bool:
        """Whether reading or the sink has failed. `logging` raises the error when it ends."""
        return self._failure is not None

    @contextmanager
    def logging(self, sink: Sink) -> Iterator[None]:
        """Samples during the `with` block, and passes the samples to `sink` on another thread.

        A separate thread does nothing but read, because the port buffers only a few milliseconds.
        """
        threads = [
            threading.Thread(target=self._read),
            threading.Thread(target=self._decode, args=(sink,)),
        ]
        self._port.write(_START)
        started = time.monotonic()
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            seconds = time.monotonic() - started
            self._stop.set()
            for thread in threads:
                thread.join()
        if self._failure:
            raise self._failure
        self._take_notes(seconds)

    def _read(self) -> None:
        heard = time.monotonic()
        try:
            while not self._stop.is_set():
                if data := self._port.read(_READ_SIZE):
                    self._reads.put(data)
                    heard = time.monotonic()
                elif time.monotonic() - heard > _ANSWER_SECONDS:
                    raise OSError("it sends no samples")
        except OSError as error:
            self._failure = DeviceError(f"Lost the PPK2 on {self.name}: {error}. Check its cable.")
        self._reads.put(None)

    def _decode(self, sink: Sink) -> None:
        reads = iter(self._reads.get, None)
        try:
            for data in reads:
                block = self._decoder.feed(data)
                self._samples += len(block)
                sink(block)
        except Exception as error:  # `logging` raises it again in the main thread
            self._failure = error
            for _ in reads:  # drain the queue, or the reader would block for ever
                pass

    def _take_notes(self, seconds: float) -> None:
        missing = seconds - self._samples / RATE
        if missing > _LAG_SECONDS + _DRIFT * seconds:
            self.notes.append(
                f"About {missing:.1f} s more were lost, in gaps too long for the PPK2's counter, "
                "so the log is that much short. Close other programs, or use another USB port."
            )
        if self._decoder.saturated:
            self.notes.append(f"{self._decoder.saturated} samples were at the top of their range.")


def _stop_and_drain(port: serial.Serial) -> None:
    """Stops sampling and discards queued bytes, which a killed logger may have left."""
    port.write(_STOP)
    deadline = time.monotonic() + _ANSWER_SECONDS
    while port.read(_READ_SIZE) and time.monotonic() < deadline:
        pass


def _read_calibration(port: serial.Serial) -> Calibration | None:
    _stop_and_drain(port)
    port.write(_METADATA)
    text = b""
    deadline = time.monotonic() + _ANSWER_SECONDS
    while time.monotonic() < deadline:
        text += port.read(_READ_SIZE)
        if text.rstrip().endswith(_METADATA_END):
            return Calibration.parse(text.decode("ascii", errors="replace"))
    return None


@contextmanager
def connect(names: list[str], supply: Supply) -> Iterator[Ppk2]:
    """Opens the first port where a PPK2 answers. The output is on only inside the block."""
    for name in names:
        try:
            port = serial.Serial(
                name,
                _BAUD_RATE,
                timeout=_QUIET_SECONDS,
                write_timeout=_ANSWER_SECONDS,
                exclusive=True,
            )
        except (OSError, ValueError) as error:
            raise DeviceError(f"Cannot open {name}: {error}. Close Nordic's app.") from error
        with port:
            try:
                calibration = _read_calibration(port)
            except OSError as error:
                raise DeviceError(f"Lost {name}: {error}. Check its cable.") from error
            if calibration is not None:
                with _powered(port, supply):
                    yield Ppk2(port, calibration, supply)
                return
    raise DeviceError(f"No PPK2 answers on {' or '.join(names)}. Check that it is switched on.")


@contextmanager
def _powered(port: serial.Serial, supply: Supply) -> Iterator[None]:
    """Sets the mode and voltage before turning the output on, as a PPK2 keeps its last ones."""
    mode = _SOURCE_MODE if supply.is_source else _AMPERE_MODE
    millivolts = _MILLIVOLTS + round(1000 * supply.volts).to_bytes(2, "big")
    try:
        for command in (_OUTPUT_OFF, mode, millivolts, _OUTPUT_ON):
            port.write(command)
            port.flush()
        yield
    finally:
        with suppress(OSError):  # an unplugged PPK2 is already off
            port.write(_OUTPUT_OFF)
            _stop_and_drain(port)
