"""Where the walk starts: the affine hull of the parameters that have a solution, and one region in it."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

from tonecli import kernel
from tonecli.exact.linear import Vector, dense, echelon
from tonecli.exact.rows import Rows
from tonecli.interruptible import on_thread, polled
from tonecli.methods.regions.compiled import Arguments
from tonecli.model.errors import UsageError
from tonecli.model.multiparametric import refusal
from tonecli.reductions.parametric_lcp import ParametricLcp
from tonecli.runtime.context import Context

if TYPE_CHECKING:
    from tonecli.kernel import _native

_T = TypeVar("_T")

_FAULTS = {
    "too few equations": "the equations and conditions leave some variable open that is no parameter",
    "too many equations": "there are more equations than variables that are in no condition",
    "not monotone": "the system is not monotone for fixed parameters, under any row factors that were tried",
}


class Start(NamedTuple):
    arguments: Arguments
    compiled: _native.ParametricLcp
    basis: str
    # Rows `(b, *a)` in reduced echelon form, and the places of the parameters that are no pivots of theirs.
    equations: list[Vector]
    independent: list[int]


def first_region(lcp: ParametricLcp, context: Context) -> Start | None:
    """None if no parameter has a solution."""
    count = len(lcp.parameters)
    equations, independent = list[Vector](), list(range(count))
    arguments, compiled = monotone_form(lcp, context)
    while not isinstance(found := _watched(compiled.first_region, context), str):
        # With the constant last, it is a pivot only if the equations contradict one another.
        more = ([*dense(zip(independent, a, strict=True), count), b] for b, *a in found)
        rows, pivots = echelon([*((*a, b) for b, *a in equations), *more], context.poll)
        if count in pivots:
            return None
        equations, independent = [(b, *a) for *a, b in rows], sorted(set(range(count)) - set(pivots))
        arguments = Arguments.of(lcp, equations, independent)
        compiled = _eliminated(arguments, context)
    return Start(arguments, compiled, found, equations, independent)


def monotone_form(lcp: ParametricLcp, context: Context) -> tuple[Arguments, _native.ParametricLcp]:
    """The LCP in the kernel, with its equations solved. One that is not proved monotone is refused."""
    if not kernel.native:
        raise UsageError(
            f"critical regions need the compiled kernel, and there is {kernel.absence}",
            "install tone again where there is a C++ compiler, or use --pieces",
        )
    arguments = Arguments.of(lcp, (), range(len(lcp.parameters)))
    compiled = _eliminated(arguments, context)
    if not (lcp.is_convex_program or _is_monotone(lcp, compiled, context)):
        raise refusal(_FAULTS["not monotone"])
    return arguments, compiled


def _eliminated(arguments: Arguments, context: Context) -> _native.ParametricLcp:
    form = _watched(kernel.native.MixedLcp(*arguments).standard_form, context)
    if isinstance(form, str):
        raise refusal(_FAULTS[form])
    return form


def _is_monotone(lcp: ParametricLcp, compiled: _native.ParametricLcp, context: Context) -> bool:
    from tonecli.analysis.monotone import SparseLcp, monotone_rows

    def scale(factor: int) -> int:
        """What the kernel's coordinate is the written one times."""
        return (
            lcp.rows[factor - lcp.width].form.in_integers_quickly().denominator if factor >= lcp.width else 1
        )

    rows = list(map(compiled.matrix_row, polled(range(len(lcp.pairs)), context.poll)))
    scales = [Fraction(1, scale(a) * scale(b)) for a, b in lcp.pairs]
    return not rows or monotone_rows(SparseLcp(rows, scales, len(rows), Rows()), context) is not None


def _watched(call: Callable[[_native.Control, int], _T | None], context: Context) -> _T:
    """The value of a call into the kernel, which is made on a thread while this one looks at the limits."""
    control, memory = kernel.native.Control(), min(context.limits.free_memory, 2**62)
    return cast("_T", on_thread(lambda: call(control, memory), context.poll, control.stop))
