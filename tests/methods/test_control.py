from fractions import Fraction
from functools import cache
from itertools import product
from random import Random

import pytest

from support.active_sets import (
    BOX,
    ENGINES,
    at_controls,
    box_optima,
    box_points,
    objective_at,
    random_control,
)
from tonecli import UsageError, parse, solve
from tonecli.exact.linear import primitive
from tonecli.linear import combination
from tonecli.plan import complementarity_system
from tonecli.verify import verify

ONE_RANGE = "control u; maximize (u + 1) x1 + 2 x2; maximize 3 x1 + u x2; x1 + x2 <= 4 + u; x1 <= 3"
TWO_RANGES = "control u; maximize (u + 1) x1 + 2 x2; maximize u x1 + 3 x2; x1 + x2 <= 4 + u; x1 <= 3"


def shared_optima(problem, controls):
    """Each corner of the feasible set within a large box, and whether it is optimal for both programs."""
    programs = [at_controls(problem, objective, controls) for objective in problem.objectives]
    shared = dict.fromkeys(box_points(programs[0], BOX), True)
    for program in programs if shared else ():
        best = objective_at(program.objectives[0], min(box_optima(program, BOX**2)))
        shared = {
            x: so_far and objective_at(program.objectives[0], x) == best for x, so_far in shared.items()
        }
    return shared


def is_listed(result, point):
    def generators(piece):
        return [result.vertices.rows[i] for i in piece.vertices] + [result.rays.rows[i] for i in piece.rays]

    target = primitive([1, *point])
    return any(
        combination(target, generators(piece), result.lines.rows, lambda: None) for piece in result.pieces
    )


def check_at_sampled_controls(problem, result):
    """Returns the outcomes that were met."""
    grid = product([0, Fraction(2, 3), 2, 50], repeat=problem.controls)
    samples = {*grid, *(vertex.x[-problem.controls :] for vertex in result.vertices)}
    outcomes = set()
    for controls in samples:
        for x, is_shared in shared_optima(problem, controls).items():
            assert is_listed(result, (*x, *controls)) == is_shared, (problem, x, controls)
            outcomes.add(is_shared)
    return outcomes


@cache
def generated():
    problems = [random_control(Random(seed)) for seed in range(60)]
    return [(problem, solve(problem, engine="paper")) for problem in problems]


def test_agrees_with_both_programs_at_sampled_controls():
    outcomes = set()
    for problem, result in generated():
        outcomes |= check_at_sampled_controls(problem, result)
        assert not verify(problem, result.to_json(), "result").faults
    assert outcomes == {True, False}
    assert {result.convex for _, result in generated()} == {None, True, False}


@pytest.mark.parametrize("engine", ENGINES[1:])
def test_every_engine_gives_the_same(engine):
    for problem, result in generated():
        assert solve(problem, engine=engine) == result


def pieces_of(result):
    return {
        (
            frozenset(result.vertices[i].x for i in piece.vertices),
            frozenset(result.rays[i].x for i in piece.rays),
        )
        for piece in result.pieces
    }


def test_two_ranges():
    result = solve(parse(TWO_RANGES))
    assert result.convex is False
    assert pieces_of(result) == {
        (frozenset({(0, 4, 0), (0, 5, 1)}), frozenset()),
        (frozenset({(3, 4, 3)}), frozenset({(0, 1, 1)})),
    }


def test_a_vertex_that_only_the_multipliers_make_is_left_out():
    # The multipliers of the two equal bounds trade off, and the reduced costs change sign at u = 1 and 2.
    result = solve(parse("control u; maximize (u - 1) x; minimize (2 - u) x + u^2; x <= 0; 2 x <= 0; u <= 5"))
    assert pieces_of(result) == {(frozenset({(0, 0), (0, 5)}), frozenset())}
    assert result.convex is True


def test_lines_are_in_the_users_variables():
    result = solve(
        parse("control u; free x, y; minimize x - y; minimize u (x - y); x - y = u; 2 x - 2 y = 2 u")
    )
    assert [line.x for line in result.lines] == [(1, 1, 0)]
    assert pieces_of(result) == {(frozenset({(0, 0, 0)}), frozenset({(0, -1, 1)}))}


def test_a_constraint_on_controls_alone_has_no_multiplier():
    system = complementarity_system(parse(ONE_RANGE + "; u <= 2"))
    assert system.variables == ("x1", "x2", "u", "y1", "y2", "z1", "z2")
    assert system.slacks == ("w1", "w2", "v1", "v2", "l1", "l2", "l3")


def test_limits():
    whole, cut = solve(parse(TWO_RANGES), max_results=4), solve(parse(TWO_RANGES), max_results=2)
    assert whole == solve(parse(TWO_RANGES))
    assert (cut.status, cut.pieces, cut.vertices, len(cut.rays)) == ("incomplete", (), whole.vertices[:2], 0)
    stopped = solve(parse(TWO_RANGES), time_limit=0)
    assert (stopped.status, stopped.pieces, len(stopped.vertices)) == ("incomplete", (), 0)


def test_kuhn_tucker_points_are_refused():
    with pytest.raises(UsageError):
        solve(parse(ONE_RANGE), kkt=True)
