"""The application models: their sizes, and their files for tone and for its peer."""

import inspect
import random
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import model_data
import peers

MODELS = Path(__file__).resolve().parent / "models"
# A set or param that has no value in its model.
_OPEN_DECLARATION = re.compile(r"^(set|param) (\w+)(\[[^\]]*\])?(?= *(#.*)?$)", re.MULTILINE)


class Family(NamedTuple):
    name: str
    draw: Callable[..., dict]
    sizes: list[tuple[int, ...]]
    peer: peers.Peer | None = None
    # The stem of the model's file, where that is not the name.
    model: str = ""
    lists_all: bool = False
    # Whether tone too is given the form that the peer gets.
    is_reformulated: bool = False


FAMILIES = [
    Family("bidding", model_data.bidding, [(4,), (14,), (30,), (14, 4)], peers.SCIP),
    Family(
        "bidding-linear", model_data.bidding, [(14, 4), (57,)], peers.SCIP, "bidding", is_reformulated=True
    ),
    Family("tolls", model_data.tolls, [(3, 2), (4, 3), (5, 5)], peers.SCIP),
    Family("bilevel", model_data.bilevel, [(60,)], peers.SCIP),
    Family("interdiction", model_data.interdiction, [(5, 8)], peers.SCIP),
    Family("portfolio", model_data.portfolio, [(50, 10), (98, 15)], peers.SCIP),
    Family("rectangles", model_data.rectangles, [(8,)], peers.SCIP),
    Family("relu", model_data.relu, [(5, 10, 10), (5, 20, 20)], peers.SCIP),
    Family("storage-dear", model_data.storage_dear, [(48,), (96,)], peers.SCIP, "storage"),
    Family("storage-negative", model_data.storage_negative, [(168,)], peers.SCIP, "storage"),
    Family("two-sided", model_data.two_sided, [(30,), (60,)], peers.SCIP),
    Family("cournot", model_data.cournot, [(22,), (40,)], peers.HIGHS),
    Family("spatial", model_data.spatial, [(60,)], peers.HIGHS),
    Family("traffic", model_data.traffic, [(5, 5), (5, 24)], peers.HIGHS),
    Family("tridiagonal", model_data.tridiagonal, [(5000,)], peers.HIGHS),
    Family("diodes", model_data.diodes, [(7,), (10,)], lists_all=True),
    Family("contact", model_data.contact, [(3,), (5,)]),
]


class Instance(NamedTuple):
    family: Family
    size: tuple[int, ...]
    seed: int

    @property
    def name(self) -> str:
        return f"{self.family.name}-{'x'.join(map(str, self.size))}"

    @property
    def text(self) -> str:
        """The model with its data written in, so that one file holds the problem."""
        return self.peer_text if self.family.is_reformulated else self._with_data(self._model.read_text())

    @property
    def peer_text(self) -> str:
        """The form that an expert would give a solver: the file of the same name in peers/, if there is one.

        That file uses the model's sets and params.
        """
        model, form = self._model.read_text(), MODELS / "peers" / self._model.name
        if form.exists():
            model = "".join(re.findall(r"^(?:set|param) .*\n", model, re.MULTILINE)) + form.read_text()
        return self._with_data(model)

    @property
    def _model(self) -> Path:
        return MODELS / f"{self.family.model or self.family.name}.cone"

    def _with_data(self, model: str) -> str:
        data = self.family.draw(random.Random(self.seed), *self.size)

        def with_value(declaration):
            kind, value = declaration[1], data[declaration[2]]
            if isinstance(value, range):
                return f"{declaration[0]} = {value[0]}..{value[-1]}"
            return f"{declaration[0]} = {value if kind == 'param' else '{' + str(value)[1:-1] + '}'}"

        return _OPEN_DECLARATION.sub(with_value, model)


def instances(seed: int) -> list[Instance]:
    return [Instance(family, size, seed) for family in FAMILIES for size in family.sizes]


def named(name: str, seed: int) -> Instance:
    """The instance of a name such as tolls-6x8, whatever its size."""
    stem, _, numbers = name.rpartition("-")
    for family in FAMILIES:
        if family.name == stem and re.fullmatch(r"[1-9]\d*(x[1-9]\d*)*", numbers):
            size = tuple(map(int, numbers.split("x")))
            try:
                family.draw(random.Random(seed), *size)
            except (TypeError, ValueError):
                sizes = " x ".join(list(inspect.signature(family.draw).parameters)[1:])
                raise ValueError(f"{stem} has no instance of size {numbers}; its size is {sizes}") from None
            return Instance(family, size, seed)
    examples = ", ".join(Instance(family, family.sizes[0], seed).name for family in FAMILIES)
    raise ValueError(f"{name} is no model with a size, such as {examples}")
