import threading

import pytest

import tonecli
from support import generated
from support.generated import ENGINES, needs_kernel
from support.tuning import tuned
from tonecli import kernel
from tonecli.methods.enumeration.compiled import Stages
from tonecli.runtime import memory
from tonecli.runtime.engine import Control, Task

# No engine finishes this game.
ENDLESS = generated.game(60)


def is_equilibrium(found, A, B):
    rows = [sum(a * y for a, y in zip(row, found.column, strict=True)) for row in A]
    columns = [sum(b * x for b, x in zip(column, found.row, strict=True)) for column in zip(*B, strict=True)]
    earned = (
        sum(x * r for x, r in zip(found.row, rows, strict=True)),
        sum(y * c for y, c in zip(found.column, columns, strict=True)),
    )
    return found.payoffs == earned == (max(rows), max(columns))


def cube(dimension):
    return tonecli.parse("".join(f"x{i} <= 1\n" for i in range(dimension)))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_time_limit_leaves_only_true_answers(engine):
    result = tonecli.solve(cube(50), engine=engine, time_limit=0.3)
    assert (result.status, result.reason) == ("incomplete", "time limit")
    assert {value for vertex in result.vertices[:200] for value in vertex.x} in ({0}, {0, 1})


@needs_kernel
def test_a_stopped_game_lists_only_equilibria():
    game, cancel = generated.game(27), threading.Event()
    result = tonecli.solve_game(*game, cancel=cancel, on_answers=lambda _: cancel.set())
    assert result.reason == "interrupted"
    assert {is_equilibrium(found, *game) for found in result.equilibria} == {True}


@needs_kernel
@pytest.mark.parametrize("pieces", [False, True])
def test_the_work_after_the_search_can_be_cancelled(pieces):
    """Only the last answer sets the event, so the search itself is whole."""
    cancel, problem = threading.Event(), cube(15)
    count = []

    def on_answers(batch):
        count.append(len(batch.vertices))
        if sum(count) == 2**15:
            cancel.set()

    result = tuned(problem, cancel=cancel, on_answers=on_answers, pieces=pieces, grace_seconds=-1)
    assert (result.reason, result.pieces) == ("interrupted", None)
    assert 0 < len(result.vertices) < 2**15


@pytest.mark.parametrize("engine", ENGINES)
def test_cancelling_from_the_progress_callback(engine):
    cancel, reports = threading.Event(), []

    def progress(report):
        reports.append(report)
        cancel.set()

    result = tonecli.solve_game(*ENDLESS, engine=engine, cancel=cancel, progress=progress)
    assert (result.status, result.reason, reports[0].engine) == ("incomplete", "interrupted", engine)
    assert (reports[0].stage is None) == (engine == "branch") == (reports[0].share is not None)


@needs_kernel
@pytest.mark.parametrize("engine", ["stage", "branch"])
def test_keyboard_interrupt_reaches_the_caller_and_leaves_no_thread(engine):
    def progress(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tonecli.solve_game(*ENDLESS, engine=engine, progress=progress)
    for thread in [thread for thread in threading.enumerate() if thread.name == "tone"]:
        thread.join(30)
        assert not thread.is_alive()


@pytest.mark.parametrize("engine", ENGINES)
def test_a_result_limit_ends_a_run_that_could_not_finish(engine):
    result = tonecli.solve(cube(50), engine=engine, max_results=7)
    assert (result.status, result.reason, len(result.vertices)) == ("incomplete", "result limit", 7)
    assert {value for vertex in result.vertices for value in vertex.x} == {0, 1}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_result_limit_that_is_just_met_is_no_stop(engine):
    assert tonecli.solve(cube(3), engine=engine, max_results=8).status == "solved"


@pytest.mark.parametrize("engine", ENGINES)
def test_answers_stream_once_each(engine):
    for seed in range(40):
        batches = []
        result = tonecli.solve(generated.problem(seed), engine=engine, on_answers=batches.append)
        for key in ("vertices", "rays", "lines"):
            streamed = [point.x for batch in batches for point in getattr(batch, key)]
            assert sorted(streamed) == sorted(point.x for point in getattr(result, key))


@pytest.mark.skipif(not memory.in_use(), reason="the system does not report memory")
@pytest.mark.parametrize("engine", ENGINES)
def test_running_out_of_memory_is_a_status(engine):
    kernel.native and kernel.native.release_memory()
    result = tonecli.solve(cube(40), engine=engine, memory_limit=memory.in_use() + 2**23)
    assert (result.status, result.reason) == ("incomplete", "memory limit")


@needs_kernel
def test_a_stage_that_does_not_fit_is_split():
    cone = generated.lcp_cone(3, 16)
    engine, control = Stages(cone), Control()
    faces, tasks = [engine.whole], 0
    while faces:
        outcome = engine.work(Task(faces, 60, 1, memory=100_000), control)
        assert not outcome.is_out_of_memory
        faces, tasks = outcome.faces, tasks + 1
    assert tasks > 3
    assert generated.collected(engine, control) == generated.run_engine(cone, "stage")[0]


@needs_kernel
def test_the_result_is_the_same_on_any_number_of_threads():
    results = [tonecli.solve_game(*generated.game(14), engine="branch", jobs=jobs) for jobs in (1, 2, 7)]
    assert results[0] == results[1] == results[2]
    assert len(results[0].equilibria) % 2 == 1


@needs_kernel
def test_a_fault_in_a_worker_is_raised_and_not_taken_for_an_answer(monkeypatch):
    def broken(*_):
        raise ZeroDivisionError

    monkeypatch.setattr(Stages, "work", broken)
    monkeypatch.setattr(Stages, "glance", lambda *_: False)
    with pytest.raises(ZeroDivisionError):
        tonecli.solve(cube(2))


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/a/b",
            {
                "a/b/memory.max": "max",
                "a/memory.max": "1000",
                "a/memory.current": "400",
                "a/memory.stat": "inactive_file 100",
            },
        ),
        (
            "4:cpu,memory:/gone",
            {"memory/memory.limit_in_bytes": "1000", "memory/memory.usage_in_bytes": "300"},
        ),
    ],
)
def test_the_default_limit_sees_cgroups(tmp_path, membership, files):
    for name, text in {"cgroup": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert list(memory.free_in_cgroups(str(tmp_path / "cgroup"), str(tmp_path))) == [700]
