"""Small nonconvex programs full of ties and degenerate corners, and larger ones that need the bound."""

from dataclasses import replace
from random import Random

from tonecli import parse

SHAPES = ("box", "free box", "rows", "simplex", "few quadratic", "held by the cost", "flat or held by rows")


def degenerate(seed, shape, most=4):
    random = Random(f"{shape} {seed}")
    n = random.randint(2, most)
    quadratic = n
    if shape == "few quadratic":
        quadratic = random.randint(1, 2)
        n = 3 * quadratic
    size, density = random.choice([1, 2, 9]), random.choice([0.6, 1])

    def small():
        return random.randint(-size, size) * (random.random() < density)

    def linear(draw):
        return " + ".join(f"({draw()})*x{j}" for j in range(n))

    products = (f" + ({small()})*x{i}*x{j}" for i in range(quadratic) for j in range(i, quadratic))
    cost = linear(small) + "".join(products)
    lines = [("free " if shape == "free box" else "var ") + ", ".join(f"x{j}" for j in range(n))]
    if shape == "held by the cost":
        cost += random.choice([" + 2*z", " + z^2 - 3*z*x0", " + z^2 + w^2 - z*w - w*x1"])
        lines += ["var z, w", f"z + w >= {linear(small)}", "w <= 2" if "w" not in cost else ""]
    if shape == "flat or held by rows":
        cost += random.choice(["", " + z - w", " + 3*z - 2*w", " + (z - w - x0)^2"])
        lines += [random.choice(["var z, w", "free z, w"]), f"z - w >= {linear(small)}"]
        lines += [f"2*z - w >= {linear(small)}"] * (" + 3*z" in cost)
    lines.append(random.choice([f"minimize {cost}", f"maximize -({cost})"]))
    if shape in ("simplex", "few quadratic"):
        lines.append(linear(lambda: 1) + random.choice([" = 1", " <= 2"]))
    else:
        for j in range(n):
            lines.append(f"{random.choice([1, 1, 3])}*x{j} <= {random.choice([1, 1, 1, 2, 0])}")
            lines += [f"x{j} >= {random.choice([-1, 0])}"] * (shape == "free box")
            lines += [random.choice([lines[-1], f"x{j} <= 5"])] * (random.random() < 0.1)
    for _ in range(random.randint(0, 2) if "box" not in shape else 0):
        row, side = linear(lambda: random.randint(-1, 2)), random.randint(0, 2)
        lines += random.choice([[f"{row} <= {side}"]] * 4 + [[f"{row} = 1"], [f"{row} <= 1", f"{row} >= 1"]])
    return parse("\n".join(lines))


def box_text(n, seed, rows=0, term=lambda j: f"x{j}"):
    """A dense program on the unit box, with some knapsack rows. `term` may stand for each variable."""
    random = Random(seed)
    x = [f"({term(j)})" for j in range(n)]
    products = [f"({random.randint(-50, 50)})*{x[i]}*{x[j]}" for i in range(n) for j in range(i, n)]
    cost = " + ".join(products + [f"({random.randint(-100, 100)})*{a}" for a in x])
    knapsacks = [" + ".join(f"{random.randint(1, 9)}*{a}" for a in x) + f" <= {n}" for _ in range(rows)]
    bounds = [f"0 <= {a} <= 1" for a in x]
    return "\n".join(
        ["free " + ", ".join(f"x{j}" for j in range(n)), f"minimize {cost}", *knapsacks, *bounds]
    )


def with_conditions(program, seed):
    """Some conditions on any signs and inequalities, which may overlap, or have one factor or three."""
    random = Random(seed)
    signed = [k for k in range(len(program.coordinates)) if k not in program.free]
    sizes = [min(len(signed), random.choice([1, 2, 2, 2, 2, 2, 3])) for _ in program.variables[1:]]
    return replace(program, conditions=tuple(tuple(sorted(random.sample(signed, size))) for size in sizes))
