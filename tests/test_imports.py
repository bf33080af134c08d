"""Imports go one way, between folders and between files. Those inside functions and for types count too."""

import ast
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import tonecli

PACKAGE = Path(tonecli.__file__).parent
# Each file by its dotted name below the package.
FILES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
DATA = {"exact", "model"}
MAY_IMPORT = {
    "interruptible": set(),
    "kernel": {"model"},
    "exact": {"kernel"},
    "model": {"exact"},
    "kinds": {"model", "runtime", "render", "verify"},
    "formats": DATA | {"kernel", "language"},
    "language": DATA | {"formats"},
    "runtime": DATA | {"kernel"},
    "linear": DATA | {"kernel"},
    "analysis": DATA | {"runtime", "linear", "kernel"},
    "reductions": DATA | {"runtime", "linear", "analysis"},
    "methods": DATA | {"runtime", "linear", "analysis", "reductions", "kernel"},
    "plan": {"model", "runtime", "analysis", "reductions", "methods", "kernel"},
    "render": DATA | {"kinds", "language", "formats"},
    "checker": DATA,
    "prover": DATA | {"checker", "plan", "kernel", "linear", "runtime"},
    "verify": DATA | {"kinds", "language", "checker"},
    "api": {"analysis", "kernel", "kinds", "plan", "prover", "model", "formats", "runtime"},
    "__init__": {"model", "formats", "api"},
    "cli": DATA | {"api", "kinds", "plan", "kernel", "formats", "language", "runtime", "render", "verify"},
    "__main__": {"cli"},
}
# What verify asks of the linear programs, it substitutes back.
EXCEPTIONS = {"verify.witnesses": {"linear"}}


@cache
def imported_files(file):
    names = []
    for node in ast.walk(ast.parse(FILES[file].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    found = set()
    for package, *parts in (name.split(".") for name in names):
        if package == "tonecli":
            starts = (".".join(parts[:length]) for length in range(len(parts), 0, -1))
            found.add(next((start for start in starts if start in FILES), "__init__"))
    # The kernel's own import of its compiled module.
    return found - {file} if file == "kernel" else found


@pytest.mark.parametrize("layer", sorted({file.split(".")[0] for file in FILES}))
def test_a_layer_imports_only_those_below_it(layer):
    for file in FILES:
        if file.split(".")[0] == layer:
            allowed = {layer, "interruptible"} | MAY_IMPORT[layer] | EXCEPTIONS.get(file, set())
            assert {other.split(".")[0] for other in imported_files(file)} <= allowed, file


def test_no_file_is_in_a_circle_of_imports():
    """A circle raises CycleError, which names its files."""
    order = list(TopologicalSorter({file: imported_files(file) for file in FILES}).static_order())
    assert order.index("methods.enumeration.paper") < order.index("plan") < order.index("api")
