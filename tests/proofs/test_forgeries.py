"""For each thing that the checker requires, a proof of a false claim that nothing else would stop."""

from contextlib import contextmanager

import pytest

from support.proofs import ignore_digests, objection, proof_of, solved
from tonecli import checker, parse
from tonecli.checker import claims, cones, rules
from tonecli.model.problem import Hull
from tonecli.prover import programs, text

EMPTY = {"status": "infeasible"}


def listing(vertices=(), rays=(), lines=()):
    lists = {"vertices": vertices, "rays": rays, "lines": lines}
    return {"status": "solved"} | {key: [{"x": x.split()} for x in listed] for key, listed in lists.items()}


def optimum(value):
    return {"status": "optimal", "objective": value}


def described(inequalities, equations=()):
    lists = {"inequalities": inequalities, "equations": equations}
    return {"status": "solved"} | {key: [row.split() for row in rows] for key, rows in lists.items()}


QUADRANT = "var x, y; x + y >= 0"
FORGED = [
    ("a term may be negative", "x >= 1", EMPTY, "empty 2:1"),
    ("a term may be negative", "free x; x <= -1", EMPTY, "empty 2:1"),
    ("the weights leave something", "x <= 1", EMPTY, "empty"),
    ("the weights leave something", "var x, y; x <= 0", listing(), "empty 3:1"),
    ("support is not all positive", QUADRANT, listing(rays=["1 0"]), "ray 0"),
    ("support is not all positive", QUADRANT, listing(rays=["0 0"]), "ray 0"),
    (
        "a constraint is broken",
        "free x, y; x + y >= 0; y = 0",
        listing(rays=["-1 0"]),
        "split 3; empty; ray 0",
    ),
    ("a line is missing", "var x; free y", listing(rays=["1 0"]), "split 1; empty; ray 0"),
    ("a line is no line", "var x; free y", listing(rays=["1 0"], lines=["1 1"]), "split 1; empty; ray 0"),
    ("no extreme ray to walk from", QUADRANT, listing(), "walk"),
    ("no extreme ray to walk from", "minimize x", optimum("1"), "walk"),
    ("the objective is not convex", "minimize x - x^2; x <= 2", optimum("0"), "tangent 0:1; empty 3:1"),
    ("that is no point", "minimize x", optimum("1"), "tangent 0:0; empty 2:1"),
]


def written(steps):
    return f"{checker.HEADING}\nproblem any\n" + "".join(f"{step}\n" for step in steps.split("; ")) + "end\n"


@pytest.fixture
def waive(monkeypatch):
    """Gives a context in which the checker does not require the thing that has these words."""
    ignore_digests(monkeypatch)
    require = cones.require

    @contextmanager
    def waived(words):
        with monkeypatch.context() as patch:
            for module in (cones, rules, claims):
                patch.setattr(module, "require", lambda holds, fault: require(holds or words in fault, fault))
            yield

    return waived


@pytest.mark.parametrize(("words", "source", "claim", "steps"), FORGED)
def test_a_forged_step(words, source, claim, steps, waive):
    with waive(words):
        assert objection(parse(source), claim, written(steps)) is None
    assert words in objection(parse(source), claim, written(steps))


def test_a_walk_cannot_start_inside_a_face(waive, monkeypatch):
    forgery = parse(QUADRANT), listing(rays=["1 1"]), written("walk; empty")
    assert "no extreme ray" in objection(*forgery)
    monkeypatch.setattr(cones.Cone, "spans", lambda *_: True)
    assert objection(*forgery) is None


def test_only_a_better_point_is_cut_off_by_a_tangent(waive):
    assert "no objective" in objection(parse("minimize x"), EMPTY, written("tangent 0:1; empty 2:1"))


@pytest.mark.parametrize("source", ["minimize 4 x - x^2", "free x, y; minimize x y + x + y + 1"])
def test_kuhn_tucker_points_prove_nothing_where_no_optimum_is_attained(source, waive, monkeypatch):
    monkeypatch.setattr(programs, "_cross_section", lambda *_: {0: 1})
    with waive("do not bound the face"):
        proof = proof_of(parse(source), optimum("0"))
        assert objection(parse(source), optimum("0"), proof) is None
    assert "do not bound the face" in objection(parse(source), optimum("0"), proof)


@pytest.mark.parametrize(
    ("source", "rows", "points"),
    [
        (
            "x <= 1; y <= 1; x y = 0",
            ["0 1 0", "0 0 1", "1 -1 0", "1 0 -1"],
            [(1, 0, 0), (1, 1, 0), (1, 0, 1), (1, 1, 1)],
        ),
        ("var x, y; x >= 1; x y = 0", ["-1 1 0", "0 0 1"], [(1, 1, 0), (0, 1, 0), (0, 0, 1)]),
    ],
)
def test_a_hull_is_spanned_only_by_solutions(source, rows, points, waive, monkeypatch):
    hull, claim = Hull(parse(source)), described(rows)
    monkeypatch.setattr(text, "spanning_points", lambda *_: [dict(enumerate(point)) for point in points])
    with waive("a point is no solution"):
        proof = proof_of(hull, claim)
        assert objection(hull, claim, proof) is None
    assert "a point is no solution" in objection(hull, claim, proof)


class Endless:
    """A file that repeats its end for ever, and counts what is read."""

    def __init__(self, start, repeated):
        self.lines, self.repeated, self.count = start.encode().splitlines(keepends=True), repeated, 0

    def readline(self, most):
        self.count += 1
        line = self.lines.pop(0) if self.lines else self.repeated
        return line if line.endswith(b"\n") else (line * most)[:most]


@pytest.mark.parametrize(
    ("repeated", "words"),
    [
        (b"split 1\n", "not open"),
        (b"tangent 0:1\n", "no objective"),
        (b"stationary 0:1 1:1\n", "no objective"),
        (b"7", "longer than the limit"),
        (b"empty 1:0x" + b"f" * checker.MAX_WORD_BYTES + b"\n", "number is longer than the limit"),
        (b"\n", "no step"),
        (b"split 99999999999999999999\n", "no index"),
        (b"split -1\n", "no index"),
        (b"empty -1:1\n", "no such coordinate"),
        (b"empty 999999999999:1\n", "no such coordinate"),
        (b"empty 1:1.5\n", "damaged"),
        (b"empty \xff\n", "damaged"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_what_is_nested_or_long_past_the_limits_is_refused_at_once(repeated, words, waive):
    file = Endless(f"{checker.HEADING}\nproblem any\n", repeated)
    with pytest.raises(cones.Rejected, match=words):
        checker.check(parse("minimize x"), optimum("0"), file)
    assert file.count <= 4


def test_a_walk_inside_a_walk_is_refused(waive):
    problem = parse(QUADRANT)
    assert "line 4: there is no extreme ray" in objection(problem, solved(problem), written("walk; walk"))


def test_points_have_a_limit(monkeypatch):
    monkeypatch.setattr(checker, "MAX_POINTS", 5)
    file = Endless(f"{checker.HEADING}\n", b"point 0:1\n")
    with pytest.raises(cones.Rejected, match="line 7: the points are over the limit"):
        checker.check(Hull(parse("x <= 1")), described([]), file)
