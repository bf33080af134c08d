"""On generated problems every true result has a proof, and no false one."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise
from random import Random
from types import SimpleNamespace

import pytest

from support import generated, hulls
from support.active_sets import form, random_program
from support.followers import random_bilevel
from support.problems import stated
from support.proofs import ignore_digests, objection, proof_of, solved
from tonecli import kernel, parse, solve
from tonecli.checker.cones import Rejected
from tonecli.formats.arrays import game_from_arrays, lcp_from_arrays
from tonecli.model.hull import hull_of
from tonecli.model.problem import Constraint, Hull
from tonecli.prover import oracle

LISTS = ("vertices", "rays", "lines", "equilibria", "inequalities", "equations")


def game(seed):
    random = Random(seed)
    shape, most = (random.randint(1, 4), random.randint(1, 4)), random.choice([1, 2, 50])
    return game_from_arrays(*(generated.matrix(random, *shape, -most, most) for _ in "AB"))


def lcp(seed):
    random = Random(seed)
    size, draw = random.randint(1, 5), random.choice(list(generated.ENTRIES.values()))
    return lcp_from_arrays(
        [[draw(random) for _ in range(size)] for _ in range(size)], [draw(random) for _ in range(size)]
    )


def cone(seed):
    random = Random(seed)
    width, draw = random.randint(2, 5), random.choice(list(generated.ENTRIES.values()))
    rows = tuple(
        Constraint(form([draw(random) for _ in range(width)]), f"l{k}") for k in range(random.randint(1, 5))
    )
    conditions = generated.conditions(random, range(width + len(rows)), random.randint(0, 3))
    return stated(tuple(f"x{j}" for j in range(width)), rows, conditions)


def program(seed):
    return random_program(Random(seed), 4, 4)


def two_bounds(seed):
    """With free factors too, and sometimes an objective."""
    random = Random(seed)

    def side():
        return " ".join(f"{random.randint(-2, 2):+}*{name}" for name in "fgx") + f" {random.randint(-2, 2):+}"

    objective = f"; minimize {side()}" * (seed % 2)
    problem = parse(
        f"free f, g; var x; -1 <= f <= {random.randint(-1, 1)} _|_ {side()}; {side()} + 7 x >= 0{objective}"
    )
    return replace(problem, conditions=((1, 2),) * (seed % 3 > 0))


def points(seed):
    spanning = hulls.drawn_generators(seed, ["ties", "small"][seed % 2], directions=seed % 3 / 6)
    return hull_of(Hull(spanning), [0] if seed % 7 == 0 else None)


def shadow(seed):
    system = two_bounds(seed) if seed % 5 == 0 else hulls.drawn_system(seed, "small", conditions=seed % 3)
    system = random_bilevel(seed, None) if seed % 5 == 1 else system
    size, random = len(system.variables), Random(seed)
    return hull_of(system, random.choice([None, random.sample(range(size), random.randint(1, size))]))


FAMILIES = {
    "system": generated.problem,
    "cone": cone,
    "lcp": lcp,
    "game": game,
    "program": program,
    "two bounds": two_bounds,
    "follower": lambda seed: random_bilevel(seed, "linear"),
    "points": points,
    "shadow": shadow,
}
SEEDS = range(20)


@cache
def proved(family):
    problems = [FAMILIES[family](seed) for seed in SEEDS]
    results = map(solved, problems)
    return [
        (problem, result, proof_of(problem, result))
        for problem, result in zip(problems, results, strict=True)
    ]


def false_claims(result):
    """Each leaves one answer out, or denies a solution that is there."""
    for key in LISTS:
        for index in range(len(result.get(key) or ()))[:3]:
            yield result | {key: result[key][:index] + result[key][index + 1 :]}
    if result["status"] in ("solved", "optimal", "unbounded") and result["kind"] not in ("cone", "game"):
        yield result | {"status": "infeasible", "vertices": [], "rays": [], "lines": []}
    if result["status"] == "unbounded":
        yield result | {"status": "optimal", "objective": "0"}


def worse_claims(problem, result):
    """A hair worse than the optimum, and each Kuhn-Tucker point that is not one."""
    if result["status"] != "optimal":
        return []
    best = Fraction(result["objective"])
    values = {best + Fraction(-1 if problem.objective.maximize else 1, 10**30)}
    if problem.is_ordinary:
        values |= {point.objective for point in solve(problem, kkt=True, jobs=1).kkt_points} - {best}
    return [result | {"objective": str(value)} for value in sorted(values)]


def changed(random, proof):
    lines = proof.splitlines()
    for _ in range(random.randint(1, 3)):
        at = random.randrange(1, len(lines))
        words = lines[at].split() or ["walk"]
        match random.randrange(5):
            case 0:
                del lines[at : min(at + random.randint(1, 8), len(lines) - 1)]
            case 1:
                lines.insert(at, random.choice(lines[1:]))
            case 2:
                lines[at] = random.choice(["walk", "empty", "tangent 0:1", f"ray {random.randrange(4)}"])
            case 3:
                words[-1] = random.choice(
                    [f"{random.randrange(9)}", f"{random.randrange(9)}:{random.randint(-3, 3)}"]
                )
                lines[at] = " ".join(words)
            case 4:
                lines[at] = lines[at].replace(":", ":-", 1)
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("family", FAMILIES)
def test_every_true_result_is_accepted(family):
    assert [objection(*case) for case in proved(family)] == [None] * len(SEEDS)


def test_the_proofs_use_every_rule():
    words = {
        line.split()[0] for family in FAMILIES for *_, proof in proved(family) for line in proof.splitlines()
    }
    assert words >= {"split", "empty", "ray", "walk", "tangent", "stationary"}


@pytest.mark.parametrize("family", FAMILIES)
def test_no_proof_makes_a_false_claim_pass(family, monkeypatch):
    cases, random, count = proved(family), Random(family), 0
    ignore_digests(monkeypatch)
    for problem, result, signed in cases:
        proof = "".join(
            "problem any\n" if line.startswith("problem") else line for line in signed.splitlines(True)
        )
        assert objection(problem, result, proof) is None
        for claim in (*false_claims(result), *worse_claims(problem, result)):
            count += 1
            attempts = [proof, *(changed(random, proof) for _ in range(5))]
            with suppress(Rejected):
                attempts.append(proof_of(problem, claim))
            assert all(objection(problem, claim, attempt) for attempt in attempts)
    assert count >= len(SEEDS)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_cut_or_foreign_proof_is_rejected(family):
    cases, random = proved(family), Random(family)
    for (problem, result, proof), (_, _, foreign) in pairwise(cases):
        ends = [0, len(proof) - 1, proof.rindex("end"), random.randrange(len(proof))]
        assert all(objection(problem, result, proof[:end]) for end in ends)
        assert objection(problem, result, proof + "end\n")
        assert foreign == proof or objection(problem, result, foreign)


@pytest.mark.parametrize("family", ["system", "cone", "lcp", "program"])
def test_a_changed_coefficient_is_noticed(family):
    cases = [case for case in proved(family) if case[0].constraints]
    for problem, result, proof in cases:
        first, *others = problem.constraints
        coefficients = {**first.form.coefficients, 0: first.form.coefficients.get(0, 0) + Fraction(5, 7)}
        first = first._replace(form=first.form._replace(coefficients=coefficients))
        assert objection(replace(problem, constraints=(first, *others)), result, proof)
    assert len(cases) > len(SEEDS) / 2


class Spoiled:
    """A tableau that is wrong at random."""

    def __init__(self, tableau, random):
        self.tableau, self.random = tableau, random

    def restricted(self, zeros, positives):
        return Spoiled(self.tableau.restricted(zeros[self.random.random() < 0.2 :], positives), self.random)

    def reconstructed_weights(self):
        return [
            (k, weight + self.random.randint(-1, 1))
            for k, weight in self.tableau.reconstructed_weights() or ()
        ]

    def rounded_weights(self):
        return None

    def branching_coordinate(self, end):
        return self.random.choice([None, self.random.randrange(end)])

    def __getattr__(self, name):
        return getattr(self.tableau, name)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("tableau", ["none", pytest.param("spoiled", marks=generated.needs_kernel)])
def test_a_proof_needs_no_floating_point_that_is_right(family, tableau, monkeypatch):
    def spoiled(*system):
        return Spoiled(kernel.native.FarkasTableau(*system), Random(0))

    cases, native = proved(family)[:4], None if tableau == "none" else SimpleNamespace(FarkasTableau=spoiled)
    monkeypatch.setattr(oracle, "kernel", SimpleNamespace(native=native))
    for problem, result, _ in cases:
        assert objection(problem, result, proof_of(problem, result)) is None
