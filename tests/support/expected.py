"""Compares measurements with the published figures in tests/expected_results.toml."""

import tomllib

from support.paths import CHECKOUT

RESULTS = tomllib.loads((CHECKOUT / "tests" / "expected_results.toml").read_text(encoding="utf-8"))

# For each kind of bound: by how much a measurement is worse than the published figure.
_SHORTFALLS = {
    "at_least": lambda measured, published: published - measured,
    "at_most": lambda measured, published: measured - published,
    "about": lambda measured, published: abs(measured - published),
}


def assert_as_published(table, measured):
    """Checks the dict `measured` against every figure of a table, such as "beats.S"."""
    group, name = table.split(".")
    bounds = dict(RESULTS[group][name])
    margin = bounds.pop("margin")
    for kind, figures in bounds.items():
        for key, published in figures.items():
            assert _SHORTFALLS[kind](measured[key], published) <= margin, (
                f"{table}: {key} is {measured[key]}, but {published} is published"
            )
