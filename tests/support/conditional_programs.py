"""Programs with conditions, of the families that people bring."""

from itertools import combinations, combinations_with_replacement, pairwise
from random import Random

from tonecli import parse


def linear(coefficients, names):
    return " + ".join(f"({a})*{name}" for a, name in zip(coefficients, names, strict=True) if a) or "0"


def numbered(letter, count):
    return [f"{letter}{k + 1}" for k in range(count)]


def knapsack_data(seed, items, spread=100, rows=1):
    """The smaller the spread, the closer the values follow the weights."""
    random = Random(seed)
    weights = [[random.randint(100, 999) for _ in range(items)] for _ in range(rows)]
    values = [sum(own) // rows + 100 - random.randint(0, spread) for own in zip(*weights, strict=True)]
    return values, weights


def knapsack(values, weights):
    x = numbered("x", len(values))
    lines = [f"var {', '.join(x)}", f"maximize {linear(values, x)}"]
    lines += [f"{linear(row, x)} <= {sum(row) // 2}" for row in weights]
    return parse("\n".join(lines + [f"{name} <= 1; {name}*(1 - {name}) = 0" for name in x]))


def choices(seed, groups, size=2):
    """At most one of each group of bounded variables, under one budget."""
    random, x = Random(seed), numbered("x", groups * size)
    gains, costs, caps = ([random.randint(1, 20) for _ in x] for _ in range(3))
    lines = [f"var {', '.join(x)}", f"maximize {linear(gains, x)}", f"{linear(costs, x)} <= {70 * groups}"]
    lines += [f"{name} <= {cap}" for name, cap in zip(x, caps, strict=True)]
    lines += [f"{x[i]}*{x[j]} = 0" for i in range(len(x)) for j in range(i) if i // size == j // size]
    return parse("\n".join(lines))


def bilevel(seed, size, rows, density=1.0, curved=False):
    """A leader and a follower with `size` variables each."""
    random, x, y = Random(seed), numbered("x", size), numbered("y", size)

    def row(names, low=-9):
        return linear([random.randint(low, 9) * (random.random() < density) for _ in names], names)

    squares = "".join(f" + {name}^2" for name in y) if curved else ""
    lines = [f"var {', '.join(x + y)}", f"minimize {row(x + y)}", *(f"{name} <= 10" for name in x)]
    lines += [f"follower {', '.join(y)}", f"minimize {row(y)}{squares}", *(f"{name} <= 10" for name in y)]
    return parse(
        "\n".join(lines + [f"{row(x + y, -5)} <= {random.randint(5, 9 * size)}" for _ in range(rows)])
    )


def rivals(seed, size):
    """As many variables at 1 as can be, where some pairs exclude each other."""
    random, x = Random(seed), numbered("x", size)
    lines = [f"maximize {' + '.join(x)}", *(f"{name} <= 1" for name in x)]
    return parse("\n".join(lines + [f"{a}*{b} = 0" for a, b in combinations(x, 2) if random.random() < 0.3]))


def tolls(seed, towns):
    """The leader prices the shortcuts of a road, and the follower takes the cheapest way along it."""
    random = Random(seed)
    roads = [(i, j) for i, j in combinations(range(towns), 2) if j - i < 4]
    y, priced = [f"y{i}_{j}" for i, j in roads], [f"{i}_{j}" for i, j in roads if j - i > 1]
    lengths = [random.randint(1, 9) * (j - i) if j - i > 1 else 10 for i, j in roads]
    income = " + ".join(f"t{road}*y{road}" for road in priced)
    lines = [f"maximize {income}", *(f"t{road} <= 50" for road in priced), f"follower {', '.join(y)}"]
    lines += [f"minimize {income} + {linear(lengths, y)}"]
    flows = (linear([(i == town) - (j == town) for i, j in roads], y) for town in range(towns - 1))
    return parse("\n".join(lines + [f"{flow} = {int(not town)}" for town, flow in enumerate(flows)]))


def saddle(seed, size):
    """An indefinite cost on a box, where neighbours exclude each other."""
    random, x = Random(seed), numbered("x", size)
    products = [f"{a}*{b}" for a, b in combinations_with_replacement(x, 2)] + x
    lines = [f"var {', '.join(x)}", f"minimize {linear([random.randint(-5, 5) for _ in products], products)}"]
    lines += [
        f"{linear([random.randint(1, 5) for _ in x], x)} <= {2 * size}",
        *(f"{name} <= 3" for name in x),
    ]
    return parse("\n".join(lines + [f"{a}*{b} = 0" for a, b in pairwise(x)]))


def equilibrium(seed, controls, pairs):
    """Least squares over the solutions of a linear complementarity problem with free parameters."""
    random, u, y = Random(seed), numbered("u", controls), numbered("y", pairs)
    squares = " + ".join(f"({name} - ({random.randint(-9, 9) / 10}))^2" for name in u + y)
    lines = [f"free {', '.join(u)}", f"var {', '.join(y)}", f"minimize {squares}"]
    for name in y:
        row = linear([random.randint(-99, 99) / 100 for _ in u + y], u + y)
        lines.append(f"0 <= {name} _|_ {row} + {1 + pairs // 4}*{name} + ({random.randint(-5, 5)}) >= 0")
    return parse("\n".join(lines))


def network(seed, inputs, *layers, digits=2, objective=None):
    """The largest output of a ReLU network over a box. No unit has a stated bound."""
    random, names = Random(seed), numbered("x", inputs)

    def weighted(names):
        return linear([round(random.gauss(0, 1), digits) for _ in names], names)

    lines = [f"free {', '.join(names)}", *(f"-1 <= {name} <= 1" for name in names)]
    for letter, size in zip("hkm", layers, strict=False):
        before, names = names, numbered(letter, size)
        lines += [f"0 <= {h} _|_ {h} - ({weighted([*before, '1'])}) >= 0" for h in names]
    return parse("\n".join([*lines, objective or f"maximize {weighted(names)}"]))


def storage(seed, hours):
    """A store that never charges and discharges at once, where selling often pays more than buying costs."""
    random, lines, costs = Random(seed), [], []
    for t in range(hours):
        price = 8 + abs(t % 12 - 6) + random.randint(0, 2)
        costs.append(f"{price}*in{t} - {price + random.randint(0, 1)}*out{t}")
        lines += [f"in{t} <= 2; out{t} <= 1.5; level{t} <= 5; in{t}*out{t} = 0"]
        lines += [f"level{t} = {f'level{t - 1}' if t else 0} + in{t} - out{t}"]
    return parse("\n".join([f"minimize {' + '.join(costs)}", *lines]))


def rectangles(seed, count):
    """The shortest strip of height 6 that holds some rectangles. Very many packings tie."""
    random, lines = Random(seed), ["minimize length"]
    sizes = [(random.randint(1, 4), random.randint(1, 4)) for _ in range(count)]
    lines += [f"x{i} + {w} <= length; y{i} + {h} <= 6" for i, (w, h) in enumerate(sizes)]
    for i, j in combinations(range(count), 2):
        sides = [(f"{axis}{a}_{b}", axis, a, b) for axis in "xy" for a, b in ((i, j), (j, i))]
        lines += [f"binary {', '.join(side[0] for side in sides)}", f"{' + '.join(s[0] for s in sides)} = 1"]
        for z, axis, a, b in sides:
            lines.append(f"{axis}{a} + {sizes[a][axis == 'y']} <= {axis}{b} + {4 * count}*(1 - {z})")
    return parse("\n".join(lines))


def anything(seed):
    """Free and unbounded variables, equations, conditions of two or three factors, and awkward numbers."""
    random = Random(seed)
    x, free = numbered("x", random.randint(3, 6)), numbered("f", random.randint(0, 2))
    unit = random.choice([1, 1, "0.37", "1000/7", "0.123456789012"])

    def form():
        terms = [random.randint(-5, 5) * (random.random() < 0.7) for _ in x + free]
        return f"{linear(terms[:-1], (x + free)[:-1])} + {unit}*({terms[-1] or 1})*{(x + free)[-1]}"

    lines = [f"var {', '.join(x)}", *(f"free {name}" for name in free), f"minimize {form()}"]
    lines += [f"{name} <= {random.randint(1, 9)}" for name in x if random.random() < 0.6]
    slacks = numbered("s", random.randint(3, 6))
    lines += [f"{name}: {form()} + {random.randint(0, 12)} >= 0" for name in slacks]
    lines += [f"{form()} = {random.randint(0, 3)}"] * (random.random() < 0.3)
    factors = (random.sample(x + slacks, random.choice([2, 2, 3])) for _ in range(random.randint(2, 6)))
    return parse("\n".join(lines + [f"{'*'.join(own)} = 0" for own in factors]))
