"""What all recipes have in common."""

from typing import Annotated

import msgspec
from msgspec import Meta

from heartlock.model import blob

NAME_PATTERN = r"^[A-Za-z0-9_-]+\Z"

Count = Annotated[int, Meta(gt=0)]
CountOrZero = Annotated[int, Meta(ge=0)]
Positive = Annotated[float, Meta(gt=0)]
NotNegative = Annotated[float, Meta(ge=0)]
Share = Annotated[float, Meta(ge=0, lt=1)]


class Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A TOML table of a recipe. An unknown key is an error."""


class Common(Table, frozen=True, kw_only=True, tag_field="method"):
    """The keys of every recipe. The `method` key selects the subclass."""

    name: Annotated[str, Meta(pattern=NAME_PATTERN, max_length=blob.NAME_BYTES_MAX)]
    about: str = ""  # a description for the model card
    departures: tuple[str, ...] = ()  # how the recipe differs from the paper that it implements
    seed: CountOrZero
