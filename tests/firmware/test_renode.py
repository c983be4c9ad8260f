"""The bench images on Renode, an independent emulator. docs/testing.md lists the workarounds."""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from heartlock.native import builds
from support.commands import host
from support.image_variants import built

pytestmark = pytest.mark.thorough

# Where each chip's stored data begins, and its size.
STORED = {"nrf52840": (0x60000, 0xA0000), "stm32f4": (0x08100000, 0x100000)}
UARTS = {"nrf52840": "uart0", "stm32f4": "usart3"}

# Renode has no NVMC, so this one is always ready. UICR reads as erased.
NRF_ADDITIONS = """
nvmc: Python.PythonPeripheral @ sysbus 0x4001E000
    size: 0x1000
    script: "request.Value = 1"
uicr: Python.PythonPeripheral @ sysbus 0x10001208
    size: 4
    script: "request.Value = 0xFFFFFFFF"
"""

# Renode's STM32 timers have a fixed clock, whatever RCC says.
TIMER_CLOCKS = ("frequency: 10000000", "frequency: 48000000")

# Renode's UARTE lacks the short from ENDRX to STARTRX, so this does what the short would.
SHORT = """
from System import Action

machine = monitor.Machine
uart = machine["sysbus.uart0"]
STARTRX, ENDRX, RXD_PTR = 0x000, 0x110, 0x534
taken = [None]

def short():
    if uart.ReadDoubleWord(ENDRX) and uart.ReadDoubleWord(RXD_PTR) != taken[0]:
        taken[0] = uart.ReadDoubleWord(RXD_PTR)
        uart.WriteDoubleWord(ENDRX, 0)
        uart.WriteDoubleWord(STARTRX, 1)

machine.ObtainManagedThread(Action(short), 10000).Start()
"""


@pytest.fixture(scope="module")
def prefix():
    """The folder of the conda environment that holds renode-cli."""
    found = os.environ.get("HEARTLOCK_RENODE") or shutil.which("renode")
    if not found:
        pytest.skip("HEARTLOCK_RENODE does not name conda-forge's `renode`")
    return Path(found).resolve().parents[1]


def write_script(prefix, folder, chip, image):
    platform = (prefix / "share/renode-cli/platforms/cpus" / f"{chip}.repl").read_text()
    offline = [line for line in platform.splitlines() if "ApplySVD" not in line]
    additions = NRF_ADDITIONS if chip == "nrf52840" else ""
    (folder / "chip.repl").write_text("\n".join([*offline, additions]).replace(*TIMER_CLOCKS))
    start, size = STORED[chip]
    (folder / "erased.bin").write_bytes(b"\xff" * size)
    (folder / "short.py").write_text(SHORT if chip == "nrf52840" else "")
    shutil.copy(image, folder / "firmware.elf")
    lines = [
        "mach create",
        f"machine LoadPlatformDescription @{folder / 'chip.repl'}",
        f"sysbus LoadBinary @{folder / 'erased.bin'} {start:#x}",
        f"sysbus LoadELF @{folder / 'firmware.elf'}",
        f'emulation CreateUartPtyTerminal "line" "{folder / "port"}"',
        f"connector Connect sysbus.{UARTS[chip]} line",
        f"include @{folder / 'short.py'}",
        "start",
    ]
    (folder / "run.resc").write_text("\n".join(lines))


@contextmanager
def renode(prefix, folder):
    environment = os.environ | {
        "CONDA_PREFIX": str(prefix),
        "DOTNET_ROOT": str(prefix / "lib" / "dotnet"),
        "DOTNET_CLI_TELEMETRY_OPTOUT": "true",
        "HOME": str(folder),
        "XDG_CONFIG_HOME": str(folder),
    }
    command = [prefix / "bin" / "renode", "--disable-gui", "--console", "--plain", "run.resc"]
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.PIPE, stdout=log, stderr=log
        ) as process,
    ):
        try:
            deadline = time.monotonic() + 90
            while "Machine started" not in (said := (folder / "log").read_text()):
                assert process.poll() is None, said
                assert "There was an error" not in said, said
                assert time.monotonic() < deadline, said
                time.sleep(0.2)
            yield folder / "port"
        finally:
            process.kill()


@pytest.mark.parametrize("chip", STORED)
def test_stream_ecg_gives_the_same_events_as_native(prefix, chip, tmp_path, monkeypatch):
    if chip == "nrf52840":
        flags = "-DHL_UART_DMA_LENGTH=1 -DHL_UART_QUIET_MS=0"
        image = built("renode", "nrf52840_dk", build_flags=flags)
    else:
        image = builds.image("nucleo_f429zi")
    write_script(prefix, tmp_path, chip, image)
    monkeypatch.setenv("HEARTLOCK_REPLY_TIMEOUT", "10")
    monkeypatch.setattr("heartlock.link.session.ATTEMPTS", 3)
    arguments = ("stream-ecg", "--duration", 18, "--json", "--device")
    with renode(prefix, tmp_path) as port:
        on_renode = host(*arguments, port)
        stored = host("episodes", "--json", "--device", port)
    native = host(*arguments, "native")
    assert (on_renode.status, on_renode.err) == (0, "")
    assert on_renode.lines[1:-1] == native.lines[1:-1]
    assert len(on_renode.events("beat")) > 30
    assert stored.summary["stored"] > 0
