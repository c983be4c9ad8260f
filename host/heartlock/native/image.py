"""A firmware image, read from its ELF file."""

import re
from dataclasses import dataclass
from pathlib import Path

from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection

from heartlock.errors import DeviceError

THUMB_BIT = 1  # set in the address of every Thumb function


@dataclass(frozen=True)
class Image:
    """The flash contents and the symbol table of a firmware build."""

    origin: int  # the address of the first byte of `flash`
    flash: bytes  # the bytes that an upload writes
    symbols: dict[str, int]  # addresses by name
    sizes: dict[str, int]  # bytes by name

    @classmethod
    def read(cls, path: Path) -> "Image":
        """Parses an ELF file. Raises DeviceError if the file is unreadable."""
        try:
            with path.open("rb") as file:
                elf = ELFFile(file)
                origin, flash = _flash_contents(elf)
                return cls(origin, flash, _symbols(elf, "st_value"), _symbols(elf, "st_size"))
        except (OSError, ELFError) as error:
            raise DeviceError(f"Cannot read the image {path}: {error}. Upload it again.") from error

    def function(self, name: str) -> int:
        """Returns the address of a function's first instruction."""
        return self.symbols[name] & ~THUMB_BIT

    def built_in_models(self) -> list[bytes]:
        """Returns the model blobs that are linked into the image."""
        names = [name for name in self.symbols if re.fullmatch(r"hl_\w+_model", name)]
        return [
            self.flash[self.symbols[name] - self.origin :][: self.sizes[name]] for name in names
        ]

    @property
    def stack_reserved_bytes(self) -> int:
        """The size that the linker script gives the stack."""
        return self.symbols["stack_top"] - self.symbols["stack_bottom"]

    @property
    def static_ram_bytes(self) -> int:
        """The size of .data and .bss, which lie above the stack."""
        return self.symbols["bss_end"] - self.symbols["stack_top"]


def _flash_contents(elf: ELFFile) -> tuple[int, bytes]:
    segments = {
        each["p_paddr"]: each.data() for each in elf.iter_segments("PT_LOAD") if each.data()
    }
    origin = min(segments, default=0)
    flash = b""
    for address, data in sorted(segments.items()):
        flash = flash.ljust(address - origin, b"\xff") + data
    return origin, flash


def _symbols(elf: ELFFile, field: str) -> dict[str, int]:
    table = elf.get_section_by_name(".symtab")
    if not isinstance(table, SymbolTableSection):
        return {}
    return {symbol.name: symbol[field] for symbol in table.iter_symbols()}
