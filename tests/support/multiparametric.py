"""Seeded problems with parameters t1, t2, .... Their numbers are small and repeat, so most are degenerate."""

from fractions import Fraction
from operator import mul
from random import Random

from tonecli import parse
from tonecli.verify import verify

KINDS = ("linear", "convex", "strictly convex", "game", "monotone")


def _sum(coefficients, names, constant=0):
    terms = [f"{a:+}*{name}" for a, name in zip(coefficients, names, strict=True) if a]
    return " ".join([*(terms or [f"0*{names[0]}"]), f"{constant:+}"])


class _Draw(Random):
    def vector(self, size, zeros=0.4):
        return [0 if self.random() < zeros else self.choice([-2, -1, -1, 1, 1, 2]) for _ in range(size)]

    def monotone(self, size, rank, *, is_symmetric):
        roots = [self.vector(size) for _ in range(rank)]
        skew = [self.vector(size, 1 if is_symmetric else 0.6) for _ in range(size)]
        return [
            [sum(root[i] * root[j] for root in roots) + skew[i][j] - skew[j][i] for j in range(size)]
            for i in range(size)
        ]

    def domain(self, parameters):
        lines = [f"{self.choice(['free', 'free', 'var'])} {t}" for t in parameters]
        lines += [f"-3 <= {t} <= 3" for t in parameters if self.random() < 0.6]
        for relation in self.choices([">=", ">=", ">=", "="], k=self.choice([0, 0, 0, 1, 2])):
            lines.append(
                f"{_sum(self.vector(len(parameters), 0), parameters, self.randint(0, 1))} {relation} 0"
            )
        return lines

    def constraints(self, own, parameters, count):
        rows, is_homogeneous = [], self.random() < 0.2
        for _ in range(count):
            row = [*self.vector(len(own)), *self.vector(len(parameters), 0.6)]
            row.append(0 if is_homogeneous else self.choice([-1, 0, 1, 1, 2, 3]))
            if rows and self.random() < 0.25:
                # A copy, an opposite or a sum of earlier rows.
                weights = self.choice([(1, 0), (2, 0), (-1, 0), (1, 1), (1, 1)])
                row = [sum(map(mul, weights, pair)) for pair in zip(*self.choices(rows, k=2), strict=True)]
            rows.append(row)
        relations = self.choices([">=", "="], [12, 1], k=count)
        return [
            f"{_sum(row[:-1], own + parameters, row[-1])} {relation} 0"
            for row, relation in zip(rows, relations, strict=True)
            if any(row[:-1])
        ]


def random_problem(kind, seed, most=3):
    """The text, and the options that ask for its regions. `most` limits its sizes."""
    draw = _Draw(f"{kind} {seed}")
    parameters = [f"t{k + 1}" for k in range(draw.randint(1, most))]
    names = [f"y{k + 1}" for k in range(draw.randint(1 + (kind == "game"), most + 1))]
    size, lines = len(names), draw.domain(parameters)
    rank = 0 if kind == "linear" else draw.randint(0, size)
    matrix = draw.monotone(size, rank, is_symmetric=kind not in ("game", "monotone"))
    for j in range(size):
        matrix[j][j] += kind == "strictly convex"
    in_cost = draw.choice([0.3, 0.3, 1]) if kind != "monotone" else 0.3
    shifts = [(draw.vector(len(parameters), in_cost), draw.randint(-2, 2)) for _ in names]
    if kind == "monotone":
        for name, row, (slopes, constant) in zip(names, matrix, shifts, strict=True):
            form = _sum(row + slopes, names + parameters, constant)
            lines += draw.choice(
                [
                    [f"var {name}", f"0 <= {name} _|_ {form} >= 0"],
                    [f"free {name}", f"-1 <= {name} <= 2 _|_ {form}"],
                    [f"free {name}, w{name}", f"w{name} = {form}", f"0 <= {name} + 1 _|_ w{name} >= 0"],
                ]
            )
        return "\n".join(lines), {"parameters": parameters}
    lines += [f"{draw.choice(['free', 'free', 'var'])} {name}" for name in names]
    for own in [[0], range(1, size)] if kind == "game" else [range(size)]:
        terms = []
        for j in own:
            # Twice the cost, whose gradient in the follower's own variables is the symmetric part's.
            row = [a * (1 if k in own else 2) for k, a in enumerate(matrix[j])]
            slopes, constant = shifts[j]
            terms.append(f"{names[j]}*({_sum(row + slopes, names + parameters, constant)})")
        mine = [names[j] for j in own]
        lines += [f"follower {', '.join(mine)}", f"minimize {' + '.join(terms)}"]
        lines += draw.constraints(mine, parameters, draw.randint(1, 2 * len(mine) + 2))
        lines += [f"-2 <= {name} <= 2" for name in mine if draw.random() < 0.5]
    return "\n".join(lines), {"regions": True}


def sample_points(count, seed, size):
    """Half of them on a coarse grid, where regions meet, and half generic."""
    random = Random(seed)
    denominators = [(2, 1009)[k % 2] for k in range(count)]
    return [[Fraction(random.randint(-4 * d, 4 * d), d) for _ in range(size)] for d in denominators]


def fixed(text, names, values):
    """The problem with these variables fixed by the leader."""
    head, line, rest = text.partition("follower")
    equations = "".join(f"{name} + 1 = {value + 1}\n" for name, value in zip(names, values, strict=True))
    return parse(f"{head}\n{equations}{line}{rest}")


def regions_at(result, point):
    """For each region that holds the point, whether the point is off all of its facets."""
    heights = [[b + sum(map(mul, a, point)) for b, *a in region.inequalities] for region in result.regions]
    return [all(own) for own in heights if min(own, default=0) >= 0]


def proved_whole(problem, result):
    verdict = verify(problem, result.to_json(), "result")
    return not verdict.faults and all("`stats`" in doubt for doubt in verdict.not_proved)


def box_problem(size):
    """The nearest point of a cube, which has 3^size regions."""
    squares = f"sum((y[i] - t[i])^2 for i in 1..{size})"
    return parse(
        f"free t[1..{size}], y[1..{size}]; follower y; minimize {squares}; -1 <= y[i] <= 1 for i in 1..{size}"
    )
