"""Imports go one way."""

import ast
from pathlib import Path

import pytest

import tonecli

PACKAGE = Path(tonecli.__file__).parent
DATA = {"exact", "model"}
MAY_IMPORT = {
    "interruptible": set(),
    "kernel": {"model"},
    "exact": {"kernel"},
    "model": {"exact"},
    "kinds": {"model", "runtime", "reductions", "render", "verify"},
    "formats": DATA | {"kernel", "language"},
    "language": DATA | {"formats"},
    "linear": DATA,
    "analysis": DATA | {"linear", "runtime", "reductions"},
    "reductions": DATA | {"linear", "analysis"},
    "runtime": DATA | {"kernel"},
    "methods": DATA | {"kernel", "runtime", "linear", "analysis", "reductions", "solvers"},
    "solvers": DATA | {"reductions", "methods", "analysis", "linear", "runtime"},
    "render": DATA | {"kinds", "language", "formats"},
    "checker": DATA,
    "prover": DATA | {"checker", "kinds", "kernel", "linear", "runtime"},
    "verify": DATA | {"kinds", "language", "checker"},
    "api": {"kinds", "prover", "model", "formats", "runtime"},
    "__init__": {"model", "formats", "api"},
    "cli": DATA | {"api", "kinds", "kernel", "formats", "language", "runtime", "render", "verify"},
    "__main__": {"cli"},
}
# A Dask worker reports the version of the package that it finds.
# What verify asks of the linear programs, it substitutes back.
EXCEPTIONS = {"runtime/cluster.py": {"__init__"}, "verify/witnesses.py": {"linear"}}


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        for package, layer, *_ in (f"{name}.__init__".split(".") for name in names):
            if package == "tonecli":
                yield layer


@pytest.mark.parametrize(
    "layer", sorted({path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")})
)
def test_a_layer_imports_only_those_below_it(layer):
    own = layer.removesuffix(".py")
    for path in [PACKAGE / layer] if layer != own else (PACKAGE / layer).rglob("*.py"):
        allowed = (
            {own, "interruptible"}
            | MAY_IMPORT[own]
            | EXCEPTIONS.get(path.relative_to(PACKAGE).as_posix(), set())
        )
        assert set(imported_layers(path)) <= allowed, path
