"""Random linear and convex programs, and a check of each answer by substitution alone."""

from fractions import Fraction

from tonecli.exact.linear import echelon, fractions
from tonecli.linear import Infeasible, Unbounded
from tonecli.model.cost import Cost
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Polyhedron


def never():
    pass


def small(random):
    return random.choice((0, 0, 0, 1, 1, -1, -1, 2, -3))


def nearly_small(random):
    """Ties that floating point sees and that are not there."""
    return small(random) * (1 + Fraction(random.randint(-1, 1), 10**20))


def wild(random):
    return small(random) * Fraction(10) ** random.choice((*[0] * 16, 9, -9, 330, -330))


def gram(factors, width):
    return [[sum(row[i] * row[j] for row in factors) for j in range(width)] for i in range(width)]


def random_program(random, size, number=small):
    """Degenerate, often of low rank, and with about as many optima as refusals."""
    width = random.randint(1, size)
    free = frozenset(j for j in range(width) if random.random() < 0.3)
    inside = [random.randint(0, 2) for _ in range(width)]
    constraints = []
    for k in range(random.randint(0, size + 3)):
        columns = range(width) if random.random() < 0.7 else [random.randrange(width)]
        form, is_equation = affine((j, number(random)) for j in columns), random.random() < 0.25
        room = number(random) if random.random() < 2 / size else 0 if is_equation else random.randint(0, 1)
        constraints.append(
            Constraint(form._replace(constant=room - form.slope(inside)), f"s{k}", is_equation)
        )
    rank = random.choice((0, 0, 1, width // 2, width))
    hessian = gram([[number(random) for _ in range(width)] for _ in range(rank)], width)
    cost = Cost(tuple(affine(enumerate(row), number(random)) for row in hessian), Fraction(small(random)))
    return Polyhedron(tuple(f"x{j}" for j in range(width)), tuple(constraints), free=free), cost


def rank(forms, width):
    return len(echelon([form.row(width)[1:] for form in forms])[0])


def check_answer(system, cost, answer, zeros=(), ignored=()):
    width = len(system.variables)
    slacks = iter(range(width, width + len(system.constraints)))
    signs = [(affine([(j, 1)]), j) for j in range(width)]
    rows = [(c.form, None if c.is_equation else next(slacks)) for c in system.constraints]
    held, unsigned = {None, *zeros}, {*system.free, *ignored} - set(zeros)

    def check_feasible(evaluate):
        for form, c in signs + rows:
            assert evaluate(form) == 0 if c in held else c in unsigned or evaluate(form) >= 0

    def with_signs(gradient, weights):
        """The weights of all coordinates that add up to the gradient."""
        for weight, (form, _) in zip(weights, rows, strict=True):
            gradient = [g - weight * form.coefficients.get(j, 0) for j, g in enumerate(gradient)]
        weighted = list(zip([*gradient, *weights], signs + rows, strict=True))
        assert all(c in held or (w == 0 if c in unsigned else w >= 0) for w, (_, c) in weighted)
        return weighted

    if isinstance(answer, Infeasible):
        assert sum(w * form.constant for w, (form, _) in with_signs([0] * width, answer.weights)) < 0
        return
    x = fractions(answer.point)
    check_feasible(lambda form: form.value(x))
    if isinstance(answer, Unbounded):
        ray = answer.ray[1:]
        check_feasible(lambda form: form.slope(ray))
        assert not any(row.slope(ray) for row in cost.gradient)
        assert cost.linear_part.slope(ray) < 0
        return
    gradient = [row.value(x) for row in cost.gradient]
    weighted = with_signs(gradient, answer.multipliers)
    assert not any(w * form.value(x) for w, (form, _) in weighted)
    assert answer.zeros == {c for w, (_, c) in weighted if w} - {None}
    assert answer.support == {c for form, c in signs + rows if form.value(x)}
    assert 2 * answer.value == cost.constant + cost.linear_part.value(x) + affine(enumerate(gradient)).slope(
        x
    )
    walls = [form for form, c in signs + rows if c not in unsigned]
    assert answer.has_lines == (rank([*walls, *cost.gradient], width) < width)
    tight = [form for form in walls if not form.value(x)]
    assert rank([*tight, *cost.gradient], width) == rank([*walls, *cost.gradient], width)
