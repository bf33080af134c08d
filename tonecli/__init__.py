"""All extremal rays of a polyhedral cone under complementarity conditions, exactly.

The names in `__all__` are the public API. Every submodule is private.
"""

# Nothing is imported before it is used, so that the command handles Ctrl-C from its first moment.
TYPE_CHECKING = False

__all__ = [
    "InputError",
    "Result",
    "ToneError",
    "UsageError",
    "__version__",
    "from_arrays",
    "from_pyomo",
    "hull",
    "load",
    "parse",
    "solve",
    "solve_game",
    "solve_lcp",
    "solve_qp",
]

if TYPE_CHECKING:
    from tonecli.api import from_arrays, hull, solve, solve_game, solve_lcp, solve_qp
    from tonecli.formats import load, parse
    from tonecli.formats.pyomo import from_pyomo
    from tonecli.model.errors import InputError, ToneError, UsageError
    from tonecli.model.result import Result
    from tonecli.model.version import __version__
else:

    def __getattr__(name):
        from importlib import import_module

        homes = ("model.version", "model.errors", "formats", "api", "formats.pyomo")
        for home in homes if name in __all__ else ():
            if hasattr(module := import_module(f"tonecli.{home}"), name):
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'tonecli' has no attribute {name!r}")

    def __dir__():
        return [*globals(), *__all__]
