"""The ports and the emulator were written apart from the chips' SVD files; all must match them."""

import re

import pytest

import sources
from heartlock.devices import chips
from heartlock.emulator.board import FICR_DEVICEID
from heartlock.emulator.registers import ChipRuleError
from heartlock.emulator.system import System
from heartlock.emulator.timeline import Timeline
from support import harness, svd

NRF, STM = "nrf52840.svd", "STM32F429x.svd"
NOT_IN_THE_SVD = {
    "APPROTECT_DISABLE",
    "UNIQUE_ID",
    "UNIQUE_ID_STRIDE",
    "ERRATUM_192",
    "ERRATUM_246",
}
DEFINITION = r"#define (\w+)(?:\(\w+\))?[ \\\n]+(?:REGISTER\()?(0x[0-9A-F]+|\d+)(?: \+ (\d+) \*)?"


def definitions(path):
    text = (sources.FIRMWARE / "ports" / path).read_text()
    found = {}
    for name, value, stride in re.findall(DEFINITION, text):
        found[name] = int(value, 0)
        if stride:
            found[f"{name}_STRIDE"] = int(stride)
    assert (
        len([name for name in found if not name.endswith("_STRIDE")]) == text.count("#define") - 1
    )
    return {name: value for name, value in found.items() if name not in NOT_IN_THE_SVD}


def test_every_definition_of_the_nrf_port():
    ours = definitions("nrf52840/nrf52840.h")
    assert ours == {name: svd.facts(NRF)[name] for name in ours}


def test_every_definition_of_the_stm32_port():
    facts = dict(svd.facts(STM))
    ports = [facts[f"GPIO{letter}_MODER"] for letter in "ABCDEF"]
    assert ports == list(range(ports[0], ports[-1] + 1, ports[1] - ports[0]))
    ours = definitions("stm32f4/stm32f4.h")
    facts |= {name: ports[1] - ports[0] for name in ours if name.endswith("_STRIDE")}
    assert ours == {name: facts[name] for name in ours}


def test_the_processor_is_reached_only_through_cmsis_core():
    for port in ["cortex_m", "nrf52840", "stm32f4"]:
        for file in (sources.FIRMWARE / "ports" / port).rglob("*.[ch]"):
            text = file.read_text()
            assert "0xE000E" not in text, file
            # The fault handler's change of stack cannot be written in C.
            assert text.count("__asm") == (file.name == "fault.c"), file


def test_a_priority_is_set_by_the_byte_and_no_other_system_register_is():
    system = System(Timeline(), [], hertz=float, reset=pytest.fail)
    system.write(0x41C, 1, 0x80)
    system.write(0x41E, 1, 0x40)
    assert system.values["IPR[7]"] == 0x0040_0080
    with pytest.raises(ChipRuleError, match="no 1-byte register at 0xe000e100"):
        system.write(0x100, 1, 1)


@pytest.mark.parametrize("port", ["cortex_m", "nrf52840", "stm32f4"])
def test_a_port_names_no_register_outside_its_header(port):
    for file in (sources.FIRMWARE / "ports" / port).rglob("*.c"):
        assert not re.search(r"0x[45E]0[0-9A-F]{6}\b", file.read_text()), file


def test_the_registers_that_an_upload_writes():
    for chip, file in [(chips.Nrf52840, NRF), (chips.Stm32f429, STM)]:
        ours = {name: value for name, value in vars(chip).items() if re.match(r"[A-Z]+_", name)}
        assert len(ours) >= 2
        assert ours == {name: svd.facts(file)[name] for name in ours}


def test_every_register_of_the_emulator():
    facts = svd.facts(NRF)
    assert facts["FICR_DEVICEID"] == FICR_DEVICEID
    for peripheral in harness.transport("emu").peripherals:
        assert peripheral.IRQ in (None, facts.get(f"{peripheral.NAME}_IRQ"))
        for name, offset in peripheral.REGISTERS.items():
            stem, _, index = name.rstrip("]").partition("[")
            if stem not in NOT_IN_THE_SVD:
                names = (f"{peripheral.NAME}_{stem}", f"POWER_{stem}", stem)
                known = next(each for each in names if each in facts)
                step = int(index) * facts[f"{known}_STRIDE"] if index else 0
                assert peripheral.BASE + offset == facts[known] + step, name
