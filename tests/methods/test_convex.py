from dataclasses import replace
from fractions import Fraction
from itertools import count
from random import Random
from threading import active_count

import pytest

from support.certificates import check_answer, never, random_program
from tonecli import interruptible, parse, solve
from tonecli.linear import Region, confirm
from tonecli.model.errors import Stopped
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Objective, Polyhedron


def transport(size, seed=0, quadratic=False):
    random, cells = Random(seed), range(size * size)
    sums = [[j for j in cells if divmod(j, size)[side] == k] for side in (0, 1) for k in range(size)]
    constraints = tuple(Constraint(affine(((j, 1) for j in own), -1), "sum", True) for own in sums)
    linear = affine((j, Fraction(random.randint(1, 10**17), 10**17)) for j in cells)
    squares = {(j, j): Fraction(1) for j in cells if quadratic}
    system = Polyhedron(tuple(f"x{j}" for j in cells), constraints)
    return system.with_objective(Objective(False, linear, squares))


def test_ties_are_those_of_the_kuhn_tucker_system():
    counts = set()
    for seed in range(120):
        system, cost = random_program(Random(seed), 4)
        program = system.with_objective(Objective.of(cost))
        result, listed, one = solve(program), solve(program, kkt=True), solve(program, one=True)
        assert (result.status, result.optima, result.unique) == (listed.status, listed.optima, listed.unique)
        if result.optima:
            assert (one.status, one.all, len(one.optima)) == ("optimal", False, 1)
            assert one.optima[0] in result.optima
            assert one.unique in (None, result.unique)
        counts.add((min(len(result.optima), 2), result.unique))
    assert counts == {(0, None), (1, True), (1, False), (2, False)}


def test_multipliers_belong_to_the_constraints_as_written():
    result = solve(parse("var x, y, z; maximize 3x + 2y; 2x <= 2; x/3 + y/3 <= 1; x <= 9; 5z = 5y"))
    assert result.optima[0].multipliers == ((Fraction(1, 2), 6, 0), (0,))
    result = solve(parse("free x, y; minimize x^2 + y^2; 2x + 2y = 4"))
    assert result.optima[0].multipliers == ((), (1,))


def test_a_small_face_of_a_large_program():
    program = transport(25)
    costs = {j: Fraction(j % 25 // 2 != j // 50 or (j // 25 >= 6 and j % 26 != 0)) for j in range(625)}
    result = solve(replace(program, objective=Objective(False, affine(costs.items()), {})))
    assert (result.objective, len(result.optima), result.unique) == (0, 8, False)


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("form", ["plain", "rows", "huge"])
def test_no_form_needs_exact_pivots(quadratic, form, monkeypatch):
    program, random = transport(7, quadratic=quadratic), Random(1)
    if form == "rows":
        scaled = ((c, Fraction(10) ** random.randint(-400, 400)) for c in program.constraints)
        constraints = (c._replace(form=affine(((j, s) for j in c.form.coefficients), -s)) for c, s in scaled)
        program = replace(program, constraints=tuple(constraints))
    if form == "huge":
        linear = affine({**program.objective.linear.coefficients, 3: -(10**400)}.items())
        program = replace(program, objective=program.objective._replace(linear=linear))
    monkeypatch.setattr(confirm, "exact_homotopy", None)
    check_answer(program, program.cost, Region(program, never).minimize(program.cost))


def test_a_stop_ends_highs_and_leaves_a_point_and_a_bound(monkeypatch):
    program, run, calls = transport(14, quadratic=True), interruptible.on_thread, count()

    def stop():
        raise Stopped("time limit")

    def stopped_once(function, poll, end):
        poll = poll if next(calls) else stop
        poll()
        return run(function, poll, end)

    optimum, threads = solve(program).objective, active_count()
    monkeypatch.setattr(interruptible, "on_thread", stopped_once)
    result = solve(program)
    assert (result.status, result.reason, active_count()) == ("incomplete", "time limit", threads)
    assert result.bound <= optimum <= result.best.objective == program.objective.value(result.best.x)
    assert not any(c.form.value(result.best.x) for c in program.constraints)
