"""Seeded problems, and a way to run one compiled engine with its test switches."""

import math
import random
from fractions import Fraction

import pytest

from support.problems import stated
from tonecli import kernel
from tonecli.methods.enumeration.compiled import Branching, Stages
from tonecli.model.canonical import CanonicalCone, Row
from tonecli.model.forms import Affine
from tonecli.model.problem import Constraint
from tonecli.runtime.engine import Control, Task

needs_kernel = pytest.mark.skipif(not kernel.native, reason="tone was installed without a compiler")
ENGINES = ["paper", *(pytest.param(engine, marks=needs_kernel) for engine in ("stage", "branch"))]

ENTRIES = {
    "ties": lambda r: r.choice([-1, 0, 0, 1, 1]),
    "small": lambda r: r.randint(-9, 12),
    "word edges": lambda r: (
        r.choice([-1, 1, 1]) * (2 ** r.choice([0, 7, 15, 31, 32, 63, 64, 127]) - r.randint(0, 1))
    ),
    "huge": lambda r: r.randint(-(10**90), 10**90),
    # After clearing denominators, these are coefficients from 1e-300 to 1e400.
    "wild": lambda r: r.randint(-3, 4) * 10 ** r.choice([0, 150, 300, 300, 300, 301, 500, 700]),
    "nearly parallel": lambda r: r.choice([-1, 1]) * 10**20 + r.randint(-1, 1),
}


def conditions(generator, factors, count):
    sizes = (min(generator.choice([1, 2, 2, 2, 2, 2, 2, 3, 3, 4]), len(factors)) for _ in range(count))
    return tuple(tuple(sorted(generator.sample(factors, size))) for size in sizes if size)


def cone(seed, entries, columns=6, rows=6):
    """With zero rows, repeated and opposite rows, equations, and conditions of one to four factors."""
    generator = random.Random(seed)
    width, drawn = generator.randint(1, columns), []
    for k in range(generator.randint(0, rows)):
        coefficients = tuple(ENTRIES[entries](generator) for _ in range(width))
        if drawn and generator.random() < 0.15:
            multiple = generator.choice([-1, 0, 2])
            coefficients = tuple(multiple * value for value in generator.choice(drawn).coefficients)
        drawn.append(Row(coefficients, f"l{k + 1}", is_equation=generator.random() < 0.15))
    factors = [*range(width), *(width + k for k, row in enumerate(drawn) if not row.is_equation)]
    names = tuple(f"x{j + 1}" for j in range(width))
    return CanonicalCone(names, tuple(drawn), conditions(generator, factors, generator.randint(0, width)))


def problem(seed):
    """With constants, equations of any rank, free variables and lines."""
    generator = random.Random(seed)
    width, has_constants = generator.randint(1, 5), generator.random() < 0.85
    constraints = []
    for k in range(generator.randint(0, 5)):
        values = (
            Fraction(generator.choice([-2, -1, 0, 0, 1, 2]), generator.choice([1, 1, 3]))
            for _ in range(width)
        )
        form = Affine(
            {j: v for j, v in enumerate(values) if v}, Fraction(generator.randint(-1, 3) * has_constants)
        )
        constraints.append(Constraint(form, f"l{k + 1}", is_equation=generator.random() < 0.2))
        if generator.random() < 0.1:
            constraints.append(constraints[-1]._replace(name=f"again{k + 1}"))
    free = frozenset(j for j in range(width) if generator.random() < 0.3)
    factors = [c for c in range(width + sum(not c.is_equation for c in constraints)) if c not in free]
    names = tuple(f"x{j + 1}" for j in range(width))
    return stated(names, tuple(constraints), conditions(generator, factors, generator.randint(0, 4)), free)


def matrix(generator, rows, columns, low, high):
    return [[generator.randint(low, high) for _ in range(columns)] for _ in range(rows)]


def game(size, seed=1):
    generator = random.Random(seed)
    return matrix(generator, size, size, 0, 999), matrix(generator, size, size, 0, 999)


def lcp_cone(seed, size, entries="small"):
    """The cone of w = Mz + qt, with t last."""
    generator = random.Random(seed)
    draw = ENTRIES[entries]
    rows = (
        Row((*(draw(generator) for _ in range(size)), abs(draw(generator))), f"w{i}") for i in range(size)
    )
    pairs = tuple((i, size + 1 + i) for i in range(size))
    return CanonicalCone((*(f"z{i}" for i in range(size)), "t"), tuple(rows), pairs, t=size)


def run_engine(cone, name, *, threads=1, faces=None, **switches):
    """The rays, and the last outcome."""
    engine, control = {"stage": Stages, "branch": Branching}[name](cone, **switches), Control()
    outcome, faces = None, [engine.whole] if faces is None else faces
    while faces:
        outcome = engine.work(Task(faces, math.inf, threads, 2**32), control)
        faces = outcome.faces
    return collected(engine, control), outcome


def collected(engine, control):
    rays = set()
    while batch := engine.collect(control):
        rays.update(batch)
    return rays
