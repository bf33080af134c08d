"""--proof and proof=, as a user meets them."""

import json
import re
from pathlib import Path
from threading import Event

import pytest

import tonecli
from support.command import EXAMPLES, ROOT, tone
from support.proofs import generators, objection, proof_of, solved
from support.tuning import tuned
from tonecli import checker, formats, prover
from tonecli.checker.cones import Cone
from tonecli.model.problem import Hull
from tonecli.prover.text import proof_lines
from tonecli.runtime.limits import Limits

STORED = Path(__file__).parent / "stored"
PAPER = EXAMPLES / "tone1975.cone"


def says(done, words):
    return bool(re.search(rf"\b{words}\b", done.out + done.err))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve tone1975.cone", "complete"),
        ("solve cube.ine", "complete"),
        ("solve tone1975-program.cone", "globally optimal"),
        ("solve either-or.cone", "globally optimal"),
        ("solve diet.lp", "globally optimal"),
        ("solve leader.cone", "globally optimal"),
        ("hull points.csv", "complete"),
        ("hull pieces.cone", "complete"),
        ("hull control.cone", "complete"),
        ("lcp lcp.M.txt lcp.q.txt", "complete"),
        ("nash game.A.txt game.B.txt", "complete"),
    ],
)
def test_verify_says_so_only_with_a_proof_that_holds(line, words, tmp_path):
    command, *names = line.split()
    files, proof = [EXAMPLES / name for name in names], tmp_path / "proof"
    result = tone(command, *files, "--json", "--proof", proof).out
    done = tone("verify", *files, "-", "--proof", proof, stdin=result)
    assert (done.code, says(done, words)) == (0, True)
    assert says(done, "another optimum") == (words == "globally optimal")
    assert not says(tone("verify", *files, "-", stdin=result), words)
    proof.write_bytes(proof.read_bytes()[:-4])
    done = tone("verify", *files, "-", "--proof", proof, stdin=result)
    assert (done.code, done.out.splitlines()[-1]) == (1, "The proof is rejected.")
    assert "complete" not in done.out.lower()
    assert not says(done, words)


def test_a_right_proof_does_not_save_a_wrong_result(tmp_path):
    result = tone("solve", PAPER, "--json", "--proof", tmp_path / "proof").json
    result["rays"][0]["slack"][0] = "9"
    done = tone("verify", PAPER, "-", "--proof", tmp_path / "proof", stdin=json.dumps(result))
    assert (done.code, says(done, "complete")) == (1, False)


@pytest.mark.parametrize("keep", ["x1,x2,x3", "x3,x1"])
def test_a_projection_verifies_with_or_without_its_option(keep, tmp_path):
    cube, proof = EXAMPLES / "cube.ine", ["--proof", tmp_path / "proof"]
    result = tone("hull", cube, "--keep", keep, "--json", *proof).out
    codes = [
        tone("verify", cube, "-", *proof, *more, stdin=result).code
        for more in ([], ["--keep", keep], ["--keep", "x2"])
    ]
    assert codes == [0, 0, 1]


def test_from_lcp_names_the_two_files(tmp_path):
    files = EXAMPLES / "lcp.M.txt", EXAMPLES / "lcp.q.txt"
    result = tone("lcp", *files, "--json").out
    assert tone("verify", *files, "-", "--from", "lcp", stdin=result).code == 0
    assert tone("verify", files[0], "-", "--from", "lcp", stdin=result).code == 2
    assert tone("verify", *files, "-", "--proof", tmp_path / "none", stdin=result).code == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([EXAMPLES / "control.cone", "--proof", "p"], "no proofs for the kind control"),
        ([PAPER, "--one", "--proof", "p"], "one answer"),
        ([PAPER, "--proof", "p", "-o", "p"], "a file of their own"),
        ([PAPER, "--proof", "."], "plain file"),
        ([PAPER, "--proof", "no/such/folder"], "cannot write"),
    ],
)
def test_what_can_have_no_proof_is_refused(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = tone("solve", *arguments)
    assert (done.code, done.out, list(tmp_path.iterdir())) == (2, "", [])
    assert words in done.err


def test_one_optimum_has_a_proof(tmp_path):
    problem = tonecli.parse("maximize x^2 + y^2; x + y <= 1")
    result = tonecli.solve(problem, one=True, proof=tmp_path / "proof")
    assert objection(problem, json.loads(result.to_json()), (tmp_path / "proof").read_bytes()) is None


@pytest.mark.parametrize("moment", ["search", "proof"])
def test_a_stopped_run_leaves_the_older_file(moment, tmp_path):
    (proof := tmp_path / "proof").write_text("older")
    cancel, limits = Event(), {"max_results": 1} if moment == "search" else {}

    def watch(progress):
        if progress.engine == "proof":
            cancel.set()

    result = tuned(tonecli.load(PAPER), proof=proof, cancel=cancel, progress=watch, tick_seconds=0, **limits)
    assert (result.status, result.all, len(result.rays)) == ("incomplete", False, 1 if limits else 5)
    assert "a stopped run writes no proof" in result.notes
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("proof", "older")]


def test_a_stopped_result_is_never_complete():
    problem = tonecli.load(PAPER)
    proof = (STORED / "tone1975.cone.proof").read_bytes()
    assert "stopped" in objection(problem, solved(problem) | {"status": "incomplete"}, proof)


@pytest.mark.parametrize(
    "name", ["tone1975.cone", "tone1975-program.cone", "either-or.cone", "cube.ine", "battle.nfg"]
)
def test_a_stored_proof_of_version_1_holds(name):
    problem = tonecli.load(EXAMPLES / name)
    assert objection(problem, solved(problem), (STORED / f"{name}.proof").read_bytes()) is None


def test_the_proof_in_the_manual_holds():
    page = (ROOT / "docs" / "proofs.md").read_text(encoding="utf-8")
    source, proof = (re.search(rf"```{kind}\n(.*?)```", page, re.DOTALL)[1] for kind in ("cone", "proof"))
    problem = tonecli.parse(source)
    assert objection(problem, solved(problem), proof) is None


def test_the_checker_stays_short_enough_to_read():
    files = list(Path(checker.__file__).parent.glob("*.py"))
    assert 0 < sum(len(path.read_text(encoding="utf-8").splitlines()) for path in files) < 600


def test_the_hull_of_two_programs_is_not_that_of_their_constraints():
    problem = tonecli.load(EXAMPLES / "control.cone")
    loose = Hull(problem.polyhedron)
    result = solved(loose)
    assert objection(Hull(problem), result, proof_of(loose, result))


def test_a_proof_does_not_replace_its_problem(tmp_path):
    (path := tmp_path / "set.cone").write_text("x <= 1")
    assert (tone("solve", path, "--proof", path).code, path.read_text()) == (2, "x <= 1")


@pytest.mark.parametrize("name", ["cube.ine", "points.csv"])
def test_a_run_can_stop_between_any_two_answers_that_are_substituted(name, monkeypatch):
    problem = formats.load_hull(EXAMPLES / name)
    result, events, support = solved(problem), [], Cone.support
    monkeypatch.setattr(Cone, "support", lambda *given: events.append("s") or support(*given))
    next(proof_lines(problem, result, generators, lambda: events.append("p")))
    assert "pspsps" in "".join(events)


def test_no_note_on_ties_comes_while_the_proof_is_written(tmp_path, monkeypatch):
    remind = Limits.remind
    monkeypatch.setattr(Limits, "remind", lambda limits, _, call: remind(limits, 1000, call))
    proved = prover.proved

    def much_later(problem, result, path, context):
        context.limits._start -= 2000
        return proved(problem, result, path, context)

    monkeypatch.setattr(prover, "proved", much_later)
    result = tonecli.solve(tonecli.parse("minimize x + y; x + y >= 1; x*y = 0"), proof=tmp_path / "proof")
    assert (len(result.optima), result.notes) == (2, ())
