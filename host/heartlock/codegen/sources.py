"""The list of generated files."""

from heartlock.codegen import filters, protocol, tables


def generated_sources() -> dict[str, str]:
    """Their text, by path within the firmware folder."""
    return {
        "core/filter_taps.h": filters.header(),
        "core/filter_taps.c": filters.source(),
        "core/tables.h": tables.header(),
        "core/tables.c": tables.source(),
        "app/messages.h": protocol.header(),
    }
