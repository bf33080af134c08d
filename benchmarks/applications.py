"""An instance of an application model as a row of the table."""

import json
from fractions import Fraction
from pathlib import Path

import lp_file
import measure
import peers
from families import Instance

import tonecli

# A check takes a few seconds at most, so this only keeps a fault from hanging the run.
_CHECK_SECONDS = 120


class Application:
    """It stands in for a `cases.Case`. One thread looks for one answer, as the peers do."""

    is_slow = False

    def __init__(self, instance: Instance, folder: Path):
        family = instance.family
        self.name, self.against = instance.name, (family.peer,) if family.peer else ()
        self._model = folder / f"{self.name}.cone"
        self._model.write_text(instance.text)
        self.arguments = ["solve", str(self._model), "-q", "--json", "--jobs", "1"]
        self.arguments += [] if family.lists_all else ["--one"]
        # What the peer is given.
        self.files, self._program = [], None
        if family.peer:
            self.files, self._program = [folder / f"{self.name}.lp"], tonecli.parse(instance.peer_text)
            self.files[0].write_text(lp_file.lp_text(self._program))

    def load(self):
        return self._program

    def answer(self, output: Path):
        """What tone wrote, once `tone verify` has accepted it."""
        result = output.replace(output.with_name("result.json"))
        check = [*measure.TONE, "verify", str(self._model), str(result)]
        if not measure.once(check, output.parent, _CHECK_SECONDS).finished:
            raise measure.Failed(f"{' '.join(check)}: over {_CHECK_SECONDS} s")
        return comparable(json.loads(result.read_text()), self._program)


def comparable(result: dict, program):
    """The optimal value; for an equilibrium, the value there of the peer's program; or else the solutions."""
    if result["kind"] == "program":
        return Fraction(result["objective"])
    if program is None:
        return peers.vectors(" ".join(["1", *point["x"]]) for point in result["vertices"])
    values = dict(zip(result["variables"], result["vertices"][0]["x"], strict=True))
    return program.objective.value([Fraction(values[name]) for name in program.variables])
