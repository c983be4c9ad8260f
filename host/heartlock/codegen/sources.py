"""The list of generated files."""

from heartlock.codegen import filters, protocol, tables


def generated_sources() -> dict[str, str]:
    """Returns each generated file's text, keyed by its path within the firmware folder."""
    return {
        "core/dsp/filter_taps.h": filters.header(),
        "core/dsp/filter_taps.c": filters.source(),
        "core/util/tables.h": tables.header(),
        "core/util/tables.c": tables.source(),
        "app/link/messages.h": protocol.header(),
    }
