"""Programs with parameters, whose critical regions tone and PPOPT find."""

import json
import sys
from fractions import Fraction
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy
import peers

from tonecli.model.forms import sum_words

_PPOPT = """
import json, numpy
from ppopt.mplp_program import MPLP_Program
from ppopt.mpqp_program import MPQP_Program
from ppopt.mp_solvers.solve_mpqp import mpqp_algorithm, solve_mpqp
Q, H, c, A, b, F, A_t, b_t = map(numpy.array, json.load(open("in.json")))
program = MPQP_Program(A, b, c, H, Q, A_t, b_t, F) if Q.any() else MPLP_Program(A, b, c, H, A_t, b_t, F)
regions = solve_mpqp(program, mpqp_algorithm.combinatorial_graph).critical_regions
print(len({(numpy.hstack([region.b, region.A]).round(6) + 0.0).tobytes() for region in regions}))
"""


class Program(NamedTuple):
    """Minimize u'Qu/2 + (Hx + c)'u subject to Au <= b + Fx, for each x with all |x| <= `radius`."""

    Q: numpy.ndarray
    H: numpy.ndarray
    c: numpy.ndarray
    A: numpy.ndarray
    b: numpy.ndarray
    F: numpy.ndarray
    radius: int

    @property
    def text(self) -> str:
        u, x = (
            [f"{letter}{k + 1}" for k in range(size)] for letter, size in zip("ux", self.H.shape, strict=True)
        )

        def form(*parts):
            return " ".join(sum_words(term for row, names in parts for term in zip(row, names, strict=True)))

        gradients = zip(u, self.Q * Fraction(1, 2), self.H, self.c, strict=True)
        cost = " + ".join(f"{own}*({form((q, u), (h, x), ([c], ['']))})" for own, q, h, c in gradients)
        lines = [f"free {', '.join(x + u)}", *(f"-{self.radius} <= {own} <= {self.radius}" for own in x)]
        lines += [f"follower {', '.join(u)}", f"minimize {cost}"]
        lines += (f"{form((a, u), (-f, x))} <= {b}" for a, b, f in zip(self.A, self.b, self.F, strict=True))
        return "\n".join(lines)

    @property
    def floats(self) -> list:
        box = numpy.vstack([numpy.eye(self.H.shape[1]), -numpy.eye(self.H.shape[1])])
        parts = *self[:6], box, numpy.full(len(box), self.radius)
        return [numpy.array(part, float).reshape(len(part), -1).tolist() for part in parts]


def _integers(random, low, high, *shape):
    return numpy.array([random.randint(low, high) for _ in range(numpy.prod(shape))], object).reshape(shape)


def masses(count, horizon) -> Program:
    """Predictive control of masses on springs, with a bounded force on the first, and bounded states."""
    step, unit = Fraction(1, 2), numpy.eye(count, dtype=int).astype(object)
    springs = numpy.eye(count, k=1, dtype=int) + numpy.eye(count, k=-1, dtype=int) - 2 * unit
    dynamics = numpy.block([[unit + springs * step**2 / 2, unit * step], [springs * step, unit]])
    push = numpy.concatenate([unit[0] * step**2 / 2, unit[0] * step])
    # Each state as a form in the forces and then the first state.
    size = horizon + 2 * count
    state, states = numpy.eye(size, dtype=int).astype(object)[horizon:], []
    for k in range(horizon):
        state = dynamics @ state
        state[:, k] += push
        states.append(state)
    forces = numpy.eye(size, dtype=int).astype(object)[:horizon]
    rows = numpy.vstack([*states, forces])
    cost, limits = rows.T @ rows, numpy.array([4] * (len(rows) - horizon) + [1] * horizon, object)
    rows, limits = numpy.vstack([rows, -rows]), numpy.concatenate([limits, limits])
    Q, H = cost[:horizon, :horizon], cost[:horizon, horizon:]
    return Program(Q, H, 0 * H[:, 0], rows[:, :horizon], limits, -rows[:, horizon:], 4)


def random_program(size, rows, parameters, *, is_linear=False) -> Program:
    """Dense and in small integers. A linear one has parameters in its right sides alone."""
    random = Random(1)
    root, H = _integers(random, -2, 2, size, size), _integers(random, -5, 5, size, parameters)
    Q = root.T @ root + numpy.eye(size, dtype=int)
    c, A = _integers(random, -99, 99, size), _integers(random, -99, 99, rows, size)
    b, F = _integers(random, 200, 400, rows), _integers(random, -60, 60, rows, parameters)
    # With the cost in the cone of the rows, a linear program is bounded.
    return Program(0 * Q, 0 * H, -A.sum(axis=0), A, b, F, 5) if is_linear else Program(Q, H, c, A, b, F, 5)


def _prepare(program, _files, folder):
    (folder / "in.json").write_text(json.dumps(program.floats))
    return [sys.executable, "-c", _PPOPT]


# Its laws are rounded, so only the number of distinct ones is compared.
PPOPT = peers.Peer(
    "PPOPT (inexact)", "ppopt", _prepare, lambda _, folder: int((folder / "stdout").read_text().split()[-1])
)


class Regions:
    """It stands in for a `cases.Case`. Its answer is the set of laws."""

    against, files = (PPOPT,), ()

    def __init__(self, name: str, program: Program, folder: Path, is_slow: bool = False):
        self.name, self._program, self.is_slow = f"{name} regions", program, is_slow
        (path := folder / f"{name}.cone").write_text(program.text)
        self.arguments = ["solve", str(path), "--regions", "-q", "--json"]

    def load(self):
        return self._program

    def answer(self, output: Path):
        return {str(region["law"]) for region in json.loads(output.read_text())["regions"]}


def built_in(folder: Path) -> list[Regions]:
    return [
        Regions("masses-2x4", masses(2, 4), folder),
        Regions("masses-2x10", masses(2, 10), folder, is_slow=True),
        Regions("mpqp-10x30x3", random_program(10, 30, 3), folder),
        Regions("mplp-10x30x3", random_program(10, 30, 3, is_linear=True), folder),
    ]
