"""Hulls by brute force, in Fractions and with none of the product's algebra; and seeded inputs for them."""

import random
from fractions import Fraction
from itertools import combinations
from math import gcd, lcm

from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Generators, Polyhedron

ENTRIES = {
    "ties": lambda r: r.randint(-1, 1),
    "small": lambda r: r.randint(-4, 5),
    "word edges": lambda r: r.choice([-1, 1]) * (2 ** r.choice([0, 31, 32, 63, 64, 127]) - r.randint(0, 1)),
    "nearly flat": lambda r: r.randint(-1, 1) * 10**30 + r.randint(-1, 1),
    "wild": lambda r: r.randint(-3, 4) * 10 ** r.choice([0, 150, 400]),
}


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def whole(row):
    scale = lcm(*(Fraction(value).denominator for value in row))
    integers = [int(value * scale) for value in row]
    return tuple(value // (gcd(*integers) or 1) for value in integers)


def reduced(rows, order):
    """The reduced echelon form with the columns in this order, as a map from each pivot to its row."""
    done = {}
    for row in rows:
        for pivot, other in done.items():
            row = [a - row[pivot] * b for a, b in zip(row, other, strict=True)]
        if (lead := next((j for j in order if row[j]), None)) is not None:
            row = [Fraction(a, row[lead]) for a in row]
            done = {p: [a - old[lead] * b for a, b in zip(old, row, strict=True)] for p, old in done.items()}
            done[lead] = row
    return done


def null_space(rows, width):
    done = reduced(rows, range(width))
    free = [j for j in range(width) if j not in done]
    return [whole([-done[k][j] if k in done else int(k == j) for k in range(width)]) for j in free]


def dual(rows, equations, width):
    """The lines and extremal rays of {y : rows y >= 0, equations y = 0}, both in a hull's normal form."""
    lines = reduced(null_space([*rows, *equations], width), [*range(1, width), 0])
    fixed = [*equations, *([int(j == pivot) for j in range(width)] for pivot in lines)]
    dimension = len(null_space(fixed, width))
    rays = set()
    for chosen in combinations(set(map(whole, rows)), dimension - 1) if dimension else ():
        if len(found := null_space([*fixed, *chosen], width)) == 1:
            both = (found[0], tuple(-value for value in found[0]))
            rays.update(ray for ray in both if all(dot(row, ray) >= 0 for row in rows))
    return [whole(lines[pivot]) for pivot in sorted(lines)], rays


def facets(generators):
    """The equations, and the sorted inequalities."""
    width, rows = 1 + len(generators.variables), list(generators.rows)
    if not any(row[0] for row in rows):
        rows.append((1,) + (0,) * (width - 1))
    equations, rays = dual(rows, [rows[i] for i in generators.lines], width)
    return equations, sorted(ray for ray in rays if any(ray[1:]))


def generators_of(system, zeros=()):
    """Those of the system's constraints, with these coordinates at zero; None if there is no point."""
    size = len(system.variables)
    units = [tuple(int(j == k) for j in range(1 + size)) for k in range(1 + size)]
    coordinates = units[1:] + [c.form.row(size) for c in system.inequalities]
    rows = [units[0], *(row for k, row in enumerate(coordinates) if k not in system.free)]
    equations = [c.form.row(size) for c in system.constraints if c.is_equation]
    lines, rays = dual(rows, equations + [coordinates[k] for k in zeros], 1 + size)
    if not any(ray[0] for ray in rays):
        return None
    return Generators(system.variables, [*lines, *sorted(rays)], frozenset(range(len(lines))))


def names(size):
    return tuple(f"x{j + 1}" for j in range(size))


def drawn_generators(seed, entries, most_variables=3, most_rows=11, directions=0.0):
    """Often flat, with repeated points and midpoints."""
    r = random.Random(seed)
    size, rows = r.randint(1, most_variables), []
    mixing = [[r.randint(-1, 2) for _ in range(size + 1)] for _ in range(size)]
    flatness = r.choice([0, 0, 0, 1, 2])
    for _ in range(r.randint(most_rows // 2, most_rows)):
        row = [
            0 if r.random() < directions else r.choice([1, 1, 2]),
            *(ENTRIES[entries](r) for _ in range(size)),
        ]
        if flatness:
            row[1:] = [
                dot(weights, row[: max(size + 1 - flatness, 1)] + [0] * min(flatness, size))
                for weights in mixing
            ]
        if rows and r.random() < 0.25:
            row = [a + b for a, b in zip(r.choice(rows), r.choice(rows), strict=True)]
        rows.append(tuple(row))
    return Generators(
        names(size), rows, frozenset(i for i, row in enumerate(rows) if not row[0] and r.random() < 0.15)
    )


def drawn_system(seed, entries, most_variables=4, most_rows=7, conditions=0):
    """With repeated, opposite and constant rows, equations, and signs."""
    r = random.Random(seed)
    size, rows = r.randint(1, most_variables), []
    for _ in range(r.randint(1, most_rows)):
        row = [
            abs(ENTRIES[entries](r)) * r.choice([1, 1, 1, 1, -1]),
            *(ENTRIES[entries](r) for _ in range(size)),
        ]
        if rows and r.random() < 0.25:
            multiple = r.choice([-1, 2])
            row = [multiple * value for value in r.choice(rows)]
        rows.append(row)
    constraints = tuple(
        Constraint(affine(enumerate(row[1:]), row[0]), f"l{k + 1}", r.random() < 0.08)
        for k, row in enumerate(rows)
    )
    free = frozenset(j for j in range(size) if seed % 2 or r.random() < 0.4)
    factors = [k for k in range(size + sum(not c.is_equation for c in constraints)) if k not in free]
    pairs = tuple(tuple(sorted(r.sample(factors, 2))) for _ in range(conditions) if len(factors) > 1)
    return Polyhedron(names(size), constraints, pairs, free)
