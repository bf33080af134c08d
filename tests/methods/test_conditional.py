"""An objective beside conditions."""

from dataclasses import replace
from functools import cache
from itertools import count, product
from random import Random
from threading import Event

import pytest

from support.active_sets import (
    BOX,
    ENGINES,
    Answer,
    answer,
    box_optima,
    form,
    is_solution,
    objective_at,
    random_program,
)
from support.conditional_programs import knapsack, knapsack_data, saddle
from tonecli import parse, solve
from tonecli.methods.face_programs import solved
from tonecli.model.problem import Constraint
from tonecli.model.settings import Settings
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context
from tonecli.verify import verify


def random_conditional(random, most_variables=3):
    program = random_program(random, most_variables)
    while program.cost.is_linear and random.random() < 0.7:
        program = random_program(random, most_variables)
    signed = [k for k in range(len(program.variables) + len(program.slacks)) if k not in program.free]
    sizes = (min(len(signed), random.choice([2, 2, 2, 3])) for _ in range(random.randint(1, 3)))
    conditions = tuple(tuple(sorted(random.sample(signed, size))) for size in sizes if size)
    return replace(program, conditions=conditions) if conditions else random_conditional(random)


def by_faces(program):
    """The best of the ordinary programs in which one factor of each condition is zero."""
    n = len(program.variables)
    forms = [form([i == j for i in range(n)]) for j in range(n)] + [c.form for c in program.inequalities]
    answers = []
    for zeros in {frozenset(choice) for choice in product(*program.conditions)}:
        held = tuple(Constraint(forms[k], "held", True) for k in zeros)
        answers.append(answer(replace(program, constraints=program.constraints + held, conditions=())))
    values = [a.objective for a in answers if a.status == "optimal"]
    if any(a.status == "unbounded" for a in answers):
        return Answer("unbounded")
    if not values:
        return Answer("infeasible")
    best = (max if program.objective.maximize else min)(values)
    optima = frozenset().union(*(a.optima for a in answers if a.objective == best))
    return Answer("optimal", best, optima, len(box_optima(program, BOX)) == 1)


@cache
def generated():
    programs = [random_conditional(Random(seed)) for seed in range(120)]
    return [(program, by_faces(program)) for program in programs]


def summary(result):
    return Answer(result.status, result.objective, frozenset(p.x for p in result.optima), result.unique)


def test_the_generated_programs_have_every_outcome():
    outcomes = {(e.status, e.unique, p.cost.is_convex(lambda: None)) for p, e in generated()}
    assert len(outcomes) == 8


@pytest.mark.parametrize("engine", ENGINES)
def test_agrees_with_every_face(engine):
    for program, expected in generated()[ENGINES.index(engine) :: len(ENGINES)]:
        result = solve(program, engine=engine)
        assert summary(result) == expected, program
        assert not verify(program, result.to_json(), "result").faults


def test_one_optimum_is_among_all():
    for program, expected in generated()[:60]:
        result = solve(program, one=True)
        assert (result.status, result.objective) == expected[:2], program
        assert len(result.optima) == (expected.status == "optimal")
        for optimum in result.optima:
            assert is_solution(program, optimum.x)
            assert objective_at(program.objective, optimum.x) == expected.objective


@pytest.mark.parametrize(
    ("text", "value", "optima"),
    [
        # Two of the three fit, but only if the other term is as low as it can be.
        ("max a + b + c - y/9; free y; -1 <= y <= 5; 2a + 3b + 4c + y <= 4", "19/9", ["-1 1 1 0"]),
        ("max a + b + c - y/9; 2a + 3b + 4c <= 1 + y", "19/9", ["1 1 1 8"]),
        ("min a + b + c; 2a + 4b + 6c >= 7", "2", ["0 1 1", "1 0 1"]),
        ("max 2a + 4b + 6c; 2a + 4b + 6c <= 7", "6", ["0 0 1", "1 1 0"]),
        # The products make this cost convex.
        ("min a*b - 3*a*c + b*c + a - b", "-2", ["1 0 1"]),
    ],
)
def test_switches_lose_no_solution(text, value, optima):
    switches = "; ".join(f"{name} <= 1; {name}*(1 - {name}) = 0" for name in "abc")
    result = solve(parse(f"{text}; {switches}"))
    assert str(result.objective) == value
    assert sorted(" ".join(map(str, optimum.x)) for optimum in result.optima) == optima


@pytest.mark.parametrize("program", [knapsack(*knapsack_data(1, 20, rows=3)), saddle(1, 6)])
def test_a_stopped_run_has_true_limits_and_resumes(program, tmp_path):
    def until(last):
        cancel, reports = Event(), count()
        options = {"cancel": cancel, "progress": lambda _: next(reports) == last and cancel.set()}
        return solve(program, jobs=1 + last % 2, checkpoint=tmp_path / "saved", **options)

    whole, parts, sign = solve(program), [], -1 if program.objective.maximize else 1
    while (part := until(len(parts))).reason:
        parts.append(part)
        assert part.bound is None or sign * part.bound <= sign * whole.objective
        if part.best:
            assert is_solution(program, part.best.x)
            assert objective_at(program.objective, part.best.x) == part.best.objective
    assert summary(part) == summary(whole)
    assert any(part.best and part.bound is not None for part in parts)


def test_a_face_learns_nothing_from_the_one_before():
    context = Context.of(Settings(max_results=1))
    assert list(solved(Reduction(parse("max 9x^2; x <= 1")), context).vertices) == [(1, 1)]
    tied = solved(Reduction(parse("max x^2 + y^2; x + y <= 1")), context)
    assert (set(tied.vertices), tied.is_unique) == ({(1, 1, 0), (1, 0, 1)}, False)
    assert context.bounds.primal_bound is None
