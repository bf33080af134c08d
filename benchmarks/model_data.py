"""Random data for the models in models/. Each function takes a generator and sizes.

A set is a range, or a list of numbers or of pairs. A param is a number, or lists in the order of its sets.
"""

import itertools
import math
from operator import mul


def _up_to(count):
    return range(1, count + 1)


def _whole(generator, low, high, count):
    return [generator.randint(low, high) for _ in range(count)]


def _uniform(generator, low, high, count, decimals):
    return [round(generator.uniform(low, high), decimals) for _ in range(count)]


def _dot(left, right):
    # Unlike `sum`, this rounds alike in every version of Python.
    return math.fsum(map(mul, left, right))


def _grid(side):
    """The nodes of a square grid, and the arcs both ways between neighbours."""
    places = dict(enumerate(itertools.product(range(side), repeat=2), 1))
    arcs = [(i, j) for i, j in itertools.permutations(places, 2) if math.dist(places[i], places[j]) == 1]
    return _up_to(side**2), arcs


def bidding(generator, bus_count, periods=1):
    """A tree with some more lines. A third of the buses have a plant of two blocks, and two thirds a load."""
    buses = _up_to(bus_count)
    lines = [(generator.randrange(1, j), j) for j in buses[1:]]
    others = sorted(set(itertools.combinations(buses, 2)).difference(lines))
    lines = sorted(lines + generator.sample(others, min(len(others), bus_count * 9 // 20)))
    plants = generator.sample(buses, min(bus_count, max(4, bus_count // 3)))
    loads = sorted(generator.sample(buses, 2 * bus_count // 3))
    peaks = _whole(generator, 5, 60, len(loads))
    shares = [1, *_uniform(generator, 0.7, 1, periods - 1, 2)]
    blocks, load_per_plant = _up_to(2 * len(plants)), sum(peaks) / len(plants)
    return {
        "periods": _up_to(periods),
        "buses": buses,
        "lines": lines,
        "monitored": sorted(generator.sample(lines, min(len(lines), max(2, len(lines) // 5)))),
        "loads": loads,
        "blocks": blocks,
        "own": [b for b in blocks if b % 8 in (1, 2)],
        "susceptance": _whole(generator, 5, 30, len(lines)),
        "limit": round(1.2 * load_per_plant),
        "bus": [bus for bus in plants for _ in range(2)],
        "cost": [round(generator.uniform(10, 25) + 12 * (b % 2 == 0), 1) for b in blocks],
        "capacity": [math.ceil(generator.uniform(0.45, 0.9) * load_per_plant) for _ in blocks],
        "bid": _uniform(generator, 45, 80, len(loads), 1),
        "demand": [[round(peak * share, 1) for share in shares] for peak in peaks],
    }


def tolls(generator, side, commodities):
    """A grid, on which a quarter of the arcs are cheap and tolled."""
    nodes, arcs = _grid(side)
    tolled = sorted(generator.sample(arcs, len(arcs) // 4))
    ends = [generator.sample(nodes, 2) for _ in range(commodities)]
    return {
        "nodes": nodes,
        "arcs": arcs,
        "tolled": tolled,
        "commodities": _up_to(commodities),
        "cost": [generator.randint(1, 5) if arc in tolled else generator.randint(5, 35) for arc in arcs],
        "demand": _whole(generator, 1, 20, commodities),
        "supply": [[(n == origin) - (n == destination) for n in nodes] for origin, destination in ends],
    }


def bilevel(generator, size):
    return {
        "rows": _up_to(size),
        "columns": _up_to(size),
        **{name: _whole(generator, -50, 50, size) for name in ("cx", "cy", "d")},
        # The first row has no zero, so that it bounds every variable.
        **{name: [_whole(generator, int(i == 0), 10, size) for i in range(size)] for name in "AB"},
        "b": _whole(generator, 30, 130, size),
    }


def interdiction(generator, jobs, sites):
    """The leader may close a quarter of the sites, but leaves one for each job."""
    return {
        "jobs": _up_to(jobs),
        "sites": _up_to(sites),
        "budget": min(sites // 4, sites - jobs),
        "cost": [_whole(generator, 1, 30, sites) for _ in range(jobs)],
    }


def portfolio(generator, assets, most_held):
    """Returns that follow the market and three smaller factors."""
    loadings = [
        [generator.gauss(1, 0.25), *(generator.gauss(0, 0.4) for _ in range(3))] for _ in range(assets)
    ]
    specific = _uniform(generator, 0.4, 2, assets, 4)
    return {
        "assets": _up_to(assets),
        "most_held": most_held,
        "mean": _uniform(generator, 0, 1, assets, 3),
        "covariance": [
            [round(_dot(left, right) + specific[i] * (i == j), 4) for j, right in enumerate(loadings)]
            for i, left in enumerate(loadings)
        ],
    }


def rectangles(generator, count):
    return {
        "items": _up_to(count),
        "strip_height": 10,
        "width": _whole(generator, 2, 6, count),
        "height": _whole(generator, 2, 7, count),
    }


def relu(generator, inputs, first, second):
    """Weights as He's rule would set them before training."""

    def weights(count):
        return [round(generator.gauss(0, math.sqrt(2 / count)), 4) for _ in range(count)]

    return {
        "inputs": _up_to(inputs),
        "first": _up_to(first),
        "second": _up_to(second),
        "centre": _uniform(generator, -1, 1, inputs, 2),
        "radius": 0.5,
        "W1": [weights(inputs) for _ in range(first)],
        "b1": _uniform(generator, -0.2, 0.2, first, 4),
        "W2": [weights(first) for _ in range(second)],
        "b2": _uniform(generator, -0.2, 0.2, second, 4),
        "output": weights(second),
    }


def _daily_prices(generator, hours, mean, swing):
    return [
        round(mean + swing * math.cos(math.tau * t / 24)) + generator.randint(-7, 7) for t in range(hours)
    ]


def storage_dear(generator, hours):
    """In most hours selling pays more than buying costs."""
    sell = _daily_prices(generator, hours, 70, 32)
    store = {"efficiency": 1, "most_in": 2, "most_out": 1.7, "capacity": 5}
    return {"hours": _up_to(hours), "buy": [1.25 * (price - 20) for price in sell], "sell": sell, **store}


def storage_negative(generator, hours):
    """Prices go below zero at noon, when it pays to waste energy."""
    prices = _daily_prices(generator, hours, 30, 45)
    store = {"efficiency": 0.9, "most_in": 1000, "most_out": 1000, "capacity": 2000}
    return {"hours": _up_to(hours), "buy": prices, "sell": prices, **store}


def two_sided(generator, size):
    """M is a Gram matrix, plus a multiple of the identity, plus a skew-symmetric matrix."""
    roots = [_whole(generator, -2, 2, size) for _ in range(size)]
    skew = [_whole(generator, -1, 1, size) for _ in range(size)]
    return {
        "I": _up_to(size),
        "c": _whole(generator, -9, 9, size),
        "M": [
            [round(_dot(roots[i], roots[j])) + size * (i == j) + skew[i][j] - skew[j][i] for j in range(size)]
            for i in range(size)
        ],
        "q": _whole(generator, -2 * size, size, size),
    }


def cournot(generator, size):
    """A firm's cost in a market is that of making and that of shipping."""
    making = _uniform(generator, 5, 30, size, 2)
    return {
        "firms": _up_to(size),
        "markets": _up_to(size),
        "intercept": _whole(generator, 60, 100, size),
        "slope": _uniform(generator, 0.5, 2, size, 1),
        "capacity": _whole(generator, 20, 80, size),
        "cost": [_uniform(generator, cost, cost + 16, size, 2) for cost in making],
    }


def spatial(generator, size):
    """The regions are points in a square, and freight grows with the distance."""
    sources, markets = ([_uniform(generator, 0, 20, 2, 3) for _ in range(size)] for _ in range(2))
    return {
        "sources": _up_to(size),
        "markets": _up_to(size),
        "base_supply": _whole(generator, 5, 20, size),
        "supply_slope": _whole(generator, 1, 5, size),
        "base_demand": _whole(generator, 150, 300, size),
        "demand_slope": _whole(generator, 1, 5, size),
        "freight": [[round(1 + math.dist(source, market), 2) for market in markets] for source in sources],
    }


def traffic(generator, side, destinations):
    nodes, links = _grid(side)
    return {
        "nodes": nodes,
        "links": links,
        "destinations": sorted(generator.sample(nodes, destinations)),
        "free_time": _uniform(generator, 2, 10, len(links), 1),
        "delay": _uniform(generator, 0.01, 0.2, len(links), 2),
        "trips": [_whole(generator, 1, 10, len(nodes)) for _ in range(destinations)],
    }


def diodes(generator, count):
    return {
        "diodes": _up_to(count),
        "source": [round(i + generator.uniform(-0.2, 0.2), 2) for i in _up_to(count)],
    }


def tridiagonal(generator, size):
    return {
        "n": size,
        "diagonal": _whole(generator, 3, 6, size),
        "c": [2 * half for half in _whole(generator, -9, 9, size)],
    }


def contact(generator, boxes):
    """A stack of unit cubes of unit mass, each on its four corners and sliding a little.

    All is computed in doubles, as a simulator would. So the Delassus matrix is singular but for rounding.
    """
    axes = [(0, 0, 1), *((math.cos(k * math.pi / 2), math.sin(k * math.pi / 2), 0) for k in range(4))]

    def jacobian_row(box, x, y, axis):
        """The contact's velocity along the axis, from each box's linear and angular velocity."""
        row, (a, b, c) = [0] * (6 * boxes), axis
        for body, sign, z in [(box, 1, -0.5), (box - 1, -1, 0.5)][: box + 1]:
            wrench = a, b, c, y * c - z * b, z * a - x * c, x * b - y * a
            row[6 * body : 6 * body + 6] = (sign * entry for entry in wrench)
        return row

    corners = itertools.product(range(boxes), (0.5, -0.5), (0.5, -0.5))
    jacobian = [[jacobian_row(*corner, axis) for axis in axes] for corner in corners]
    inverse_mass = [1, 1, 1, 6, 6, 6] * boxes
    velocity = []
    for _ in range(boxes):
        # Gravity has acted for a step of 0.01 s.
        velocity += generator.gauss(0, 0.1), generator.gauss(0, 0.1), -0.0981, 0, 0, generator.gauss(0, 0.1)

    def at_contacts(motion):
        return [[_dot(row, motion) for row in rows] for rows in jacobian]

    return {
        "contacts": _up_to(4 * boxes),
        "friction": 0.5,
        "delassus": [[at_contacts(list(map(mul, inverse_mass, row))) for row in rows] for rows in jacobian],
        "free_velocity": at_contacts(velocity),
    }
