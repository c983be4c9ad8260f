"""The port and the emulator were written apart from the chip's SVD file; both must match it."""

import re
import zipfile
from importlib.resources import files
from xml.etree import ElementTree

import pytest

import rigs

HEADER = (rigs.CHECKOUT / "firmware/ports/nrf52840/nrf52840.h").read_text()
NOT_IN_THE_SVD = {"APPROTECT_DISABLE", "NVIC_ISER0"}


def number(element, tag):
    return int(element.findtext(tag), 0)


def registers_of(parent, prefix, address):
    for element in parent:
        if element.tag in ("register", "cluster"):
            name = f"{prefix}_{element.findtext('name').replace('[%s]', '')}"
            place = address + number(element, "addressOffset")
            yield name, place
            yield from registers_of(element, name, place)
            for field in element.iterfind("fields/field"):
                for value in field.iter("enumeratedValue"):
                    label = f"{name}_{field.findtext('name')}_{value.findtext('name')}".upper()
                    yield label, number(value, "value") << number(field, "lsb")


@pytest.fixture(scope="module")
def svd():
    with zipfile.ZipFile(str(files("pyocd") / "debug/svd/svd_data.zip")) as archive:
        root = ElementTree.fromstring(archive.read("nrf52840.svd"))
    peripherals = {each.findtext("name"): each for each in root.iter("peripheral")}
    facts = {}
    for name, peripheral in peripherals.items():
        registers = peripherals[peripheral.get("derivedFrom", name)].find("registers")
        if registers is not None:
            facts.update(registers_of(registers, name, number(peripheral, "baseAddress")))
        if peripheral.find("interrupt") is not None:
            facts[f"{name}_IRQ"] = number(peripheral, "interrupt/value")
    return facts


def test_every_definition_of_the_port(svd):
    definitions = dict(
        re.findall(r"#define (\w+)(?:\(pin\))? (?:REGISTER\()?(0x[0-9A-F]+|\d+)", HEADER)
    )
    assert len(definitions) == HEADER.count("#define") - 2  # the guard, and REGISTER itself
    ours = {name: int(text, 0) for name, text in definitions.items() if name not in NOT_IN_THE_SVD}
    assert ours == {name: svd[name] for name in ours}


def test_every_register_of_the_emulator(svd):
    for peripheral in rigs.transport("emu").peripherals:
        assert peripheral.IRQ in (None, svd.get(f"{peripheral.NAME}_IRQ"))
        for name, offset in peripheral.REGISTERS.items():
            if name not in NOT_IN_THE_SVD:
                stem, _, index = name.rstrip("]").partition("[")
                address = svd.get(f"{peripheral.NAME}_{stem}") or svd[f"POWER_{stem}"]
                assert peripheral.BASE + offset == address + 4 * int(index or 0), name
