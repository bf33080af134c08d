"""Checks the status infeasible, and the conflict that explains it, by Farkas's lemma."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

from tonecli.model.conflict import constraint_names
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, System
from tonecli.verify.algebra import Form, rank
from tonecli.verify.claim import Claim, Part
from tonecli.verify.constraints import ConstraintChecks
from tonecli.verify.findings import Findings, unless
from tonecli.verify.witnesses import weights


def check_infeasible(
    constraints: ConstraintChecks,
    claim: Claim,
    findings: Findings,
    *lists: str,
    search: Iterator[str] | None = None,
) -> None:
    """Checks the status, by a Farkas certificate or a point. The `lists` must be empty.

    Where the constraints have a solution, it takes a proof, or a `search` that yields any fault.
    """
    problem = constraints.problem
    listed = any(map(claim.root.list, lists))
    findings.require(unless(not listed, "The status is infeasible, but solutions are listed."), *lists)
    rows = [*(_sign(j) for j in range(constraints.width) if j not in problem.free), *problem.constraints]
    empty = _certificate([row for row in rows if not problem.holds_kink(row)]) is not None
    stated = unless(
        claim.root.flag("linear_feasible") != empty,
        f"linear_feasible is wrong: the constraints have {'no' if empty else 'a'} solution.",
    )
    if empty or not (constraints.conditions or problem.followers or problem.integers):
        faults = stated + unless(empty, "The status is infeasible, but the constraints have a solution.")
        absurd = "the constraints add up to -1 >= 0, so the empty answer is complete"
        findings.prove(absurd, faults, "status", "all", "linear_feasible")
    else:
        alone = f"the {'linear ' * bool(problem.kinks)}constraints alone have a solution"
        findings.prove(
            alone + " if fractions are allowed" * bool(problem.integers), stated, "linear_feasible"
        )
        complete = "there is no solution, so the empty answer is complete"
        doubt = "Infeasibility: the check cannot tell whether an empty answer is complete."
        if search:
            findings.prove(complete, search, "status", "all")
        else:
            findings.by_proof(complete, doubt, "status", "all")
    check_conflict(problem, claim, findings)


def check_conflict(problem: System, claim: Claim, findings: Findings) -> None:
    """Checks the conflict if there is one. Older releases name none, and nor does a stopped search for it."""
    if conflict := claim.root.get("conflict"):
        irreducible = "the members of the conflict add up to -1 >= 0, and none of them is to spare"
        findings.prove(
            irreducible, _conflict_faults(problem, conflict), "conflict.constraints", "conflict.signs"
        )


def _conflict_faults(problem: System, conflict: Part) -> Iterator[str]:
    named = zip(constraint_names(problem), problem.stated_constraints, strict=True)
    linear = {name: [row] for name, row in named if not problem.holds_kink(row)}
    signs = {name: [_sign(j)] for j, name in enumerate(problem.stated_variables) if j not in problem.free}
    for j in problem.binaries:
        signs[problem.variables[j]].append(Constraint(affine([(j, -1)], 1), ""))
    members: dict[str, list[Constraint]] = {}
    for key, known, what in (
        ("constraints", linear, "linear constraint"),
        ("signs", signs, "signed variable"),
    ):
        for part in conflict.need(key).entries():
            if part.text() not in known:
                yield f"{part.path} is no {what} of the problem."
                return
            members[part.path] = known[part.text()]
    rows = list(chain(*members.values()))
    found = _certificate(rows)
    if found is None:
        yield "The conflict is none: its members can all be met."
        return
    # If the normals have just this one dependency, those of all members but one can take any values.
    used = [_form(row) for row, weight in zip(rows, found, strict=True) if weight]
    each = iter(found)
    takes_one_row = all(sum(bool(next(each)) for _ in own) == 1 for own in members.values())
    if takes_one_row and rank(used, set(chain(*used)) - {0}) == len(used) - 1:
        return
    for spare in members:
        if _certificate([row for path in members if path != spare for row in members[path]]) is not None:
            yield f"The conflict has a member to spare: it remains one without {spare}."
            return


def _certificate(rows: Sequence[Constraint]) -> list[int] | None:
    """The weights with which the rows add up to -1 >= 0. None if the rows have a solution."""
    order = sorted(range(len(rows)), key=lambda k: rows[k].is_equation)
    forms, count = [_form(rows[k]) for k in order], sum(not row.is_equation for row in rows)
    found = weights({0: -1}, forms[:count], forms[count:])
    return None if found is None else [weight for _, weight in sorted(zip(order, found, strict=True))]


def _form(row: Constraint) -> Form:
    return dict(row.form.in_integers().terms)


def _sign(variable: int) -> Constraint:
    return Constraint(affine([(variable, 1)]), "")
