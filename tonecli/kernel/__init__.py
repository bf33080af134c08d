"""The compiled kernel. Where none fits, `native` is None and `absence` says why."""

from __future__ import annotations

import os
import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from tonecli.model.errors import UsageError
from tonecli.model.version import __version__

__all__ = ["absence", "check_simd", "describe", "is_refused", "native", "simd", "simd_levels"]

_NONE = "no compiled kernel"
_CPP = (".cpp", ".hpp")
_HERE = os.path.dirname(__file__)
# A clone has no kernel of its own, and hides the installed package from whoever starts Python in it.
__path__.extend(os.path.join(entry, "tonecli", "kernel") for entry in sys.path)


def _load() -> tuple[ModuleType | None, str]:
    try:
        module = import_module(f"{__name__}._native")
    except ImportError:
        return None, _NONE
    if (version := getattr(module, "version", "0.1.0")) != __version__:
        return None, f"{_NONE} of version {__version__} (the installed one is of {version})"
    if _digest_of_sources() not in (None, module.sources):
        return None, f"{_NONE} of these sources (the installed one is of another version)"
    return module, ""


def _digest_of_sources() -> str | None:
    """As CMakeLists.txt computes it. Only a clone has the sources."""
    folders = [entry.path for entry in os.scandir(_HERE) if entry.is_dir() and entry.name != "__pycache__"]
    paths = [file.path for folder in folders for file in os.scandir(folder) if file.name.endswith(_CPP)]
    if not paths:
        return None
    from hashlib import sha256

    whole = sha256()
    for path in sorted(paths):
        with open(path, "rb") as file:
            whole.update(sha256(file.read()).hexdigest().encode())
    return whole.hexdigest()


if TYPE_CHECKING:
    import tonecli.kernel._native as native

    absence = ""
else:
    native, absence = _load()
is_refused = absence not in ("", _NONE)

# The vector instructions that this processor has, and those in use: the best, unless others are asked for.
simd_levels = ("portable", "avx2", "avx512")[: 1 + (native.best_simd if native else 0)]
simd = os.environ.get("TONE_SIMD", "").lower() or simd_levels[-1]
if native and simd in simd_levels:
    native.use_simd(simd_levels.index(simd))


def check_simd() -> None:
    if native and simd not in simd_levels:
        hint = f"this processor has {', '.join(simd_levels)}"
        raise UsageError(f"TONE_SIMD asks for {simd!r}, which is not available", hint)


def describe() -> str:
    """The kernel in use, in a few words."""
    check_simd()
    return f"compiled kernel, {native.compiler}, {simd}" if native else f"{absence}, paper engine only"
