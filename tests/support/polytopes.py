"""Polytopes whose numbers of vertices are known, as the text of .ine files."""

from itertools import combinations, product


def ine(rows, equations=0):
    """The first rows are the equations."""
    linearity = f"linearity {equations} {' '.join(map(str, range(1, equations + 1)))}\n" * bool(equations)
    lines = "".join(" ".join(map(str, row)) + "\n" for row in rows)
    return f"H-representation\n{linearity}begin\n{len(rows)} {len(rows[0])} integer\n{lines}end\n"


def klee_minty(size):
    """It has 2^size vertices, and no two variables are independent."""
    signs = [(0, *(int(i == j) for j in range(size))) for i in range(size)]
    tops = [
        (5 ** (i + 1), *(-(2 ** (i - j + 1)) if j < i else -(i == j) for j in range(size)))
        for i in range(size)
    ]
    return ine(signs + tops)


def permutahedron(size):
    """It has size! vertices."""
    subsets = (subset for count in range(size, 0, -1) for subset in combinations(range(size), count))
    return ine([(-len(s) * (len(s) + 1) // 2, *(int(j in s) for j in range(size))) for s in subsets], 1)


def cross_polytope(size):
    """It has 2 size vertices, each on half of the rows."""
    return ine([(1, *signs) for signs in product((-1, 1), repeat=size)])


def birkhoff(size):
    """It has size! vertices, and is very degenerate."""
    cells = list(product(range(size), repeat=2))
    sums = [(-1, *(int(cell[axis] == k) for cell in cells)) for axis in (0, 1) for k in range(size)]
    return ine(sums + [(0, *(int(cell == own) for cell in cells)) for own in cells], len(sums))


def moment_curve(count, size):
    """The points of a cyclic polytope."""
    return [[(t - count // 2) ** power for power in range(1, size + 1)] for t in range(count)]
