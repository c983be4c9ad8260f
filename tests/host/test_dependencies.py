"""Every third-party import is declared, and not just installed with another package."""

import ast
import re
import sys
import tomllib

import pytest

from support.paths import CHECKOUT

# Distributions whose name is not that of their module.
DISTRIBUTIONS = {
    "elftools": "pyelftools",
    "pylink": "pylink-square",
    "pywt": "pywavelets",
    "serial": "pyserial",
    "sklearn": "scikit-learn",
}


def imported_modules(file):
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def declared_distributions():
    settings = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))
    project = settings["project"]
    groups = [project["dependencies"], settings["build-system"]["requires"]]
    groups += project["optional-dependencies"].values()
    return {re.match(r"[\w-]+", requirement)[0] for group in groups for requirement in group}


@pytest.mark.parametrize("folder", ["host", "tools", "firmware"])
def test_every_third_party_import_is_declared(folder):
    scripts = [*CHECKOUT.glob("tools/*.py"), *CHECKOUT.glob("firmware/**/*.py")]
    ours = {"heartlock", *(script.stem for script in scripts)}
    modules = {
        name for file in (CHECKOUT / folder).rglob("*.py") for name in imported_modules(file)
    }
    third_party = modules - ours - sys.stdlib_module_names
    needed = {DISTRIBUTIONS.get(name, name).lower().replace("_", "-") for name in third_party}
    assert needed
    assert needed - declared_distributions() == set()
