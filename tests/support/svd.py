"""The chips' SVD files, as pyOCD ships them, under the names that the ports' headers use."""

import zipfile
from functools import cache
from importlib.resources import files
from xml.etree import ElementTree


def _number(element, *tags):
    return int(next(filter(None, map(element.findtext, tags))), 0)


def _fields(register, name):
    for field in register.iterfind("fields/field"):
        label, lowest = f"{name}_{field.findtext('name')}", _number(field, "lsb", "bitOffset")
        yield f"{label}_POS", lowest
        if field.findtext("bitWidth") == "1":
            yield label, 1 << lowest
        for value in field.iter("enumeratedValue"):
            yield f"{label}_{value.findtext('name')}", _number(value, "value") << lowest


def _registers(parent, prefix, address, stride=None):
    for element in parent:
        if element.tag in ("register", "cluster"):
            name = f"{prefix}_{element.findtext('name').replace('[%s]', '')}"
            place = address + _number(element, "addressOffset")
            step = _number(element, "dimIncrement") if element.findtext("dim") else stride
            yield name, place
            yield f"{name}_STRIDE", step
            yield from _registers(element, name, place, step)
            yield from _fields(element, name)


@cache
def facts(file):
    """Addresses, strides of arrays, fields' places, named values and interrupt numbers."""
    with zipfile.ZipFile(str(files("pyocd") / "debug/svd/svd_data.zip")) as archive:
        root = ElementTree.fromstring(archive.read(file))
    peripherals = {each.findtext("name"): each for each in root.iter("peripheral")}
    found = {}
    for name, peripheral in peripherals.items():
        registers = peripherals[peripheral.get("derivedFrom", name)].find("registers")
        if registers is not None:
            found.update(_registers(registers, name, _number(peripheral, "baseAddress")))
        for interrupt in peripheral.iter("interrupt"):
            found.setdefault(f"{name}_IRQ", _number(interrupt, "value"))
            found[f"{interrupt.findtext('name')}_IRQ"] = _number(interrupt, "value")
    return {name.upper(): value for name, value in found.items()}
