"""Answers for small programs by trying every active set, and generators of such programs.

It knows nothing of Eaves's test: a program is unbounded if a far larger box holds a better point.
"""

from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from support.problems import stated
from tonecli.kernel import native
from tonecli.model.forms import Affine
from tonecli.model.problem import Constraint, Objective

ENGINES = ("paper", "stage", "branch") if native else ("paper",)
# Far beyond any vertex or stationary point of the small integers that the generators use.
BOX = 10**9
ZERO = Objective(False, Affine({}), {})


class Answer(NamedTuple):
    status: str
    objective: Fraction | None = None
    optima: frozenset = frozenset()
    unique: bool | None = None


def form(coefficients, constant=0):
    return Affine({j: Fraction(a) for j, a in enumerate(coefficients) if a}, Fraction(constant))


def evaluate(affine, x):
    return affine.constant + sum(a * x[j] for j, a in affine.coefficients.items())


def objective_at(objective, x):
    return evaluate(objective.linear, x) + sum(q * x[i] * x[j] for (i, j), q in objective.quadratic.items())


def is_solution(problem, x):
    coordinates = [*x, *(evaluate(c.form, x) for c in problem.inequalities)]
    return (
        all(value >= 0 for k, value in enumerate(coordinates) if k not in problem.free)
        and all(evaluate(c.form, x) == 0 for c in problem.constraints if c.is_equation)
        and all(any(coordinates[k] == 0 for k in condition) for condition in problem.conditions)
    )


def answer(problem):
    near = box_optima(problem, BOX)
    if not near:
        return Answer("infeasible")
    [objective] = problem.objectives
    best = objective_at(objective, min(near))
    if best != objective_at(objective, min(box_optima(problem, BOX**2))):
        return Answer("unbounded")
    extreme = kuhn_tucker_points(problem.with_objective(ZERO) if problem.conditions else problem)
    optima = frozenset(x for x in extreme if objective_at(objective, x) == best)
    return Answer("optimal", best, optima, len(near) == 1)


def box_points(problem, size):
    """The solutions within the box that are the only stationary point of some face."""
    n = len(problem.variables)
    sides = [(j, sign) for j in range(n) for sign in (-1, 1) if sign < 0 or j in problem.free]
    walls = _walls(problem) + [[sign * (i == j) for i in range(n)] + [size] for j, sign in sides]
    equations = _reduced(_equations(problem), n + 1)
    found = set()
    for count in range(n + 1):
        for active in combinations(walls, count):
            rows = equations + list(active)
            solution = _only_solution(_stationarity(problem, rows, rows), n + len(rows))
            if solution and is_solution(problem, x := solution[:n]) and max(map(abs, x)) <= size:
                found.add(x)
    return found


def box_optima(problem, size):
    [objective] = problem.objectives
    values = {x: objective_at(objective, x) for x in box_points(problem, size)}
    best = (max if objective.maximize else min)(values.values(), default=None)
    return {x for x, value in values.items() if value == best}


def kuhn_tucker_points(problem):
    """The x of each extreme solution: every inequality is loose, or tight, or tight with a multiplier."""
    n = len(problem.variables)
    walls, equations = _walls(problem), _reduced(_equations(problem), n + 1)
    # Along a line, the first variable that moves is held at zero.
    pins = []
    for j in range(n):
        pin = [int(i == j) for i in range(n + 1)]
        if _rank(problem, [*walls, *equations, *pins, pin], equations) > _rank(
            problem, [*walls, *equations, *pins], equations
        ):
            pins.append(pin)
    found = set()
    for roles in product(range(3), repeat=len(walls)):
        tight, priced = ([w for w, role in zip(walls, roles, strict=True) if role > k] for k in (0, 1))
        if len(priced) + len(equations) > n:
            continue
        normals = priced + equations
        solution = _only_solution(_stationarity(problem, tight + equations + pins, normals), n + len(normals))
        if (
            solution
            and all(y >= 0 for y in solution[n : n + len(priced)])
            and is_solution(problem, solution[:n])
        ):
            found.add(solution[:n])
    return found


def _dense(affine, n):
    return [affine.coefficients.get(j, 0) for j in range(n)] + [affine.constant]


def _walls(problem):
    n = len(problem.variables)
    signs = [[int(i == j) for i in range(n + 1)] for j in range(n) if j not in problem.free]
    return signs + [_dense(c.form, n) for c in problem.inequalities]


def _equations(problem):
    return [_dense(c.form, len(problem.variables)) for c in problem.constraints if c.is_equation]


def _stationarity(problem, zeros, normals):
    """Rows over (x, multipliers, 1): the zeros hold, and the gradient is a sum of the normals."""
    n = len(problem.variables)
    [objective] = problem.objectives
    gradient = [[0] * n + [objective.linear.coefficients.get(j, 0)] for j in range(n)]
    for (i, j), q in objective.quadratic.items():
        gradient[i][j] += q
        gradient[j][i] += q
    sign = 1 if objective.maximize else -1
    rows = [[*row[:n], *[0] * len(normals), row[n]] for row in zeros]
    return rows + [[*row[:n], *(sign * a[j] for a in normals), row[n]] for j, row in enumerate(gradient)]


def _matrix(rows, width):
    entries = [v if type(v) is int else fmpq(v.numerator, v.denominator) for row in rows for v in row]
    return fmpq_mat(len(rows), width, entries)


def _fraction(value):
    return Fraction(int(value.p), int(value.q))


def _reduced(rows, width):
    reduced, rank = _matrix(rows, width).rref()
    return [list(map(_fraction, row)) for row in reduced.tolist()[:rank]]


def _rank(problem, zeros, normals):
    rows = [row[:-1] for row in _stationarity(problem, zeros, normals)]
    return _matrix(rows, len(rows[0])).rank()


def _only_solution(rows, unknowns):
    reduced, rank = _matrix(rows, unknowns + 1).rref()
    if rank != unknowns or reduced[rank - 1, rank - 1] != 1:
        return None
    return tuple(-_fraction(reduced[i, unknowns]) for i in range(unknowns))


def _small(random, size=2):
    """Many zeros and ties, so that degenerate cases are common."""
    return random.choice(
        [0, random.randint(-size, size), Fraction(random.randint(-size, size), random.randint(1, 2))]
    )


def random_constraints(random, n, most):
    constraints = []
    for k in range(random.randint(0, most)):
        shape = random.random()
        if shape < 0.3:
            j, sign = random.randrange(n), random.choice([-1, -1, 1])
            affine = form([sign * (i == j) for i in range(n)], random.randint(-1, 3))
        elif shape < 0.4 and constraints:
            *coefficients, constant = (-v for v in _dense(constraints[-1].form, n))
            affine = form(coefficients, constant)
        else:
            affine = form([_small(random) for _ in range(n)], random.choice([0, random.randint(-1, 4)]))
        constraints.append(Constraint(affine, f"l{k + 1}", shape >= 0.3 and random.random() < 0.25))
    return tuple(constraints)


def random_program(random, most_variables=3, most_constraints=3):
    """Linear, linear beside conditions, convex of any rank, or indefinite."""
    n = random.randint(1, most_variables)
    free = frozenset(j for j in range(n) if random.random() < 0.25)
    constraints = random_constraints(random, n, most_constraints)
    pairs = [(i, j) for i in range(n) for j in range(i, n)]
    maximize = random.random() < 0.3
    shape = random.choice(["linear", "conditions", "convex", "indefinite", "indefinite", "nearly copositive"])
    quadratic, conditions = {}, ()
    if shape == "convex":
        roots = [[_small(random) for _ in range(n)] for _ in range(random.randint(1, n))]
        quadratic = {(i, j): sum(r[i] * r[j] for r in roots) * (1 + (i != j)) for i, j in pairs}
    elif shape == "indefinite":
        quadratic = {pair: _small(random) for pair in pairs}
    elif shape == "nearly copositive":
        quadratic = {pair: random.choice([0, 0, 1, 1, 2, -2 * (pair[0] != pair[1])]) for pair in pairs}
    elif shape == "conditions":
        signed = [k for k in range(n + sum(not c.is_equation for c in constraints)) if k not in free]
        sizes = (min(len(signed), random.choice([1, 2, 2, 2, 3])) for _ in range(random.randint(1, 2)))
        conditions = tuple(tuple(sorted(random.sample(signed, size))) for size in sizes if size)
    quadratic = {pair: Fraction(-q if maximize else q) for pair, q in quadratic.items() if q}
    objective = Objective(maximize, form([_small(random) for _ in range(n)], _small(random)), quadratic)
    return stated(tuple(f"x{j + 1}" for j in range(n)), constraints, conditions, free, (objective,))


def random_control(random):
    n, k = random.randint(1, 2), random.randint(1, 2)
    constraints = random_constraints(random, n + k, 3)
    if random.random() < 0.6:
        constraints += (Constraint(form([-1] * n + [random.randint(0, 1)], 3), "cap"),)

    def objective():
        products = {(i, j): Fraction(_small(random)) for j in range(n, n + k) for i in range(j + 1)}
        linear = form([_small(random, 3) for _ in range(n + k)])
        return Objective(random.random() < 0.5, linear, {pair: q for pair, q in products.items() if q})

    names = (*(f"x{j + 1}" for j in range(n)), *(f"u{j + 1}" for j in range(k)))
    free = frozenset(j for j in range(n) if random.random() < 0.2)
    return stated(names, constraints, (), free, (objective(), objective()), k)


def at_controls(problem, objective, controls):
    """The linear program that one objective of a control problem is at these values."""
    n = len(problem.variables) - problem.controls

    def fixed(affine):
        return form(_dense(affine, n)[:-1], evaluate(affine, [0] * n + list(controls)))

    costs = _dense(objective.linear, n)[:-1]
    for (i, j), q in objective.quadratic.items():
        if i < n:
            costs[i] += q * controls[j - n]
    constraints = tuple(c._replace(form=fixed(c.form)) for c in problem.constraints)
    linear = Objective(objective.maximize, form(costs), {})
    return stated(problem.variables[:n], constraints, (), problem.free, (linear,))
