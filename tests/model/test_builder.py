"""The builder of systems, and the view of their variables."""

from dataclasses import replace
from fractions import Fraction
from math import inf

from tonecli import parse
from tonecli.model.builder import ModelBuilder
from tonecli.model.forms import affine
from tonecli.model.problem import Bound


def test_a_handle_outlives_the_variables_that_are_added_after_it():
    model = ModelBuilder(["x"])
    slack = model.add_inequality(affine([(0, -1)], 4))
    y = model.add_variable("y")
    model.add_condition((slack, y))
    model.add_condition((y, slack, y))
    system = model.build()
    assert (system.kind, system.slacks, system.conditions) == ("polyhedron", ("l1",), ((1, 2),))


def test_bounds_are_rows_in_the_order_of_the_calls():
    model = ModelBuilder("xyz")
    model.add_bounds(1, Fraction(-1), Fraction(2))
    model.add_range({0: Fraction(1), 1: Fraction(1)}, -inf, Fraction(3))
    model.add_bounds(0, Fraction(0), inf)
    model.add_bounds(2, Fraction(0), Fraction(0))
    system = model.build()
    assert [c.name for c in system.constraints] == ["y_lower", "y_upper", "l3", "z = 0"]
    assert system.free == {1}


def test_a_variable_has_its_tightest_bounds_and_knows_what_states_them():
    system = parse("var x; free y, z; x + y = 1; x <= 5; 2 x <= 8; x <= 4; a: x >= 0; 2 z = 3")
    x, y, z = system.columns
    assert (x.name, x.lower, x.upper) == ("x", Bound(0, 1, 4, 6), Bound(4, -2, 2, 4))
    assert [bound.coordinate for bound in x.bounds] == [0, 3, 4, 5, 6]
    assert y == ("y", None, None, ())
    assert z.lower == z.upper == Bound(Fraction(3, 2), 2, 5, None)
    changed = replace(system, constraints=system.constraints[1:2], free=frozenset())
    assert changed.columns[0][1:3] == (Bound(0, 1, None, 0), Bound(5, -1, 0, 3))
