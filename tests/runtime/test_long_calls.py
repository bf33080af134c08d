"""Calls into HiGHS, FLINT and NumPy that are long run in a child process, which a limit can end."""

import os
import signal
import subprocess
import sys
import threading
import time
from random import Random

import numpy as np
import psutil
import pytest

import tonecli
from support.generated import needs_kernel
from tonecli import interruptible
from tonecli.exact import congruence, lifting
from tonecli.exact.factor import null_space
from tonecli.interruptible import call, child, never
from tonecli.linear import highs
from tonecli.linear.row_factors import definite_factors
from tonecli.model.errors import Stopped
from tonecli.runtime import memory
from tonecli.verify import algebra

LONG = 2 * interruptible.MOMENT


@pytest.fixture(autouse=True)
def no_child_is_left():
    yield
    interruptible.release()
    assert not interruptible.child_ids()


@pytest.fixture
def sent(monkeypatch):
    """The names of the functions that went to a child."""
    names, real = set(), child.Child.ask

    def noted(process, function, arguments):
        names.add(function.__name__)
        return real(process, function, arguments)

    monkeypatch.setattr(child.Child, "ask", noted)
    return names


def test_only_a_long_call_leaves_the_process_and_one_child_takes_them_all():
    assert call(os.getpid, work=1, poll=never) == os.getpid()
    other = call(os.getpid, work=LONG, poll=never)
    assert [other] == interruptible.child_ids() != [os.getpid()]
    with pytest.raises(ZeroDivisionError):
        call(divmod, 1, 0, work=LONG, poll=never)
    assert call(os.write, 1, b"noise", work=LONG, poll=never) == 5
    assert call(os.getpid, work=LONG, poll=never) == other


def test_without_an_interpreter_to_start_the_call_is_made_here(monkeypatch):
    monkeypatch.setattr(sys, "executable", os.devnull)
    assert call(os.getpid, work=LONG, poll=never) == os.getpid()


@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_a_child_that_the_system_kills_is_out_of_memory():
    with pytest.raises(MemoryError):
        call(signal.raise_signal, signal.SIGKILL, work=LONG, poll=never)


@pytest.mark.skipif(not memory.in_use(), reason="the system does not report memory")
def test_the_memory_of_a_child_counts():
    pid, limit = call(os.getpid, work=LONG, poll=never), memory.in_use() + 2**25

    def poll():
        if memory.in_use() > limit:
            raise Stopped("memory limit")

    with pytest.raises(Stopped):
        call(exec, "import time; held = b'x' * 2**26; time.sleep(20)", {}, work=LONG, poll=poll)
    assert not psutil.pid_exists(pid)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it ends after the call")
def test_a_child_that_holds_the_gil_ends_with_its_parent(tmp_path):
    script = f"""
import os, sys
from tonecli.interruptible import call, never
print(call(os.getpid, work=1e99, poll=never), flush=True)
work = "open({str(tmp_path / "begun")!r}, 'w'); sum(range(10**10))"
call(exec, work, {{}}, work=1e99, poll=lambda: os.path.exists({str(tmp_path / "begun")!r}) and os._exit(0))
"""
    pid = int(subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=tmp_path).stdout)

    def is_running():
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    assert any(not is_running() or time.sleep(0.05) for _ in range(200))


def matrix(random, height, width, top=9):
    return [[random.randint(-top, top) for _ in range(width)] for _ in range(height)]


def points_in_many_columns():
    return tonecli.hull, np.random.default_rng(0).random((400, 150))


def sparse_quadratic_program():
    from scipy import sparse

    random = np.random.default_rng(0)
    places = np.repeat(np.arange(2500), 10), random.integers(0, 5000, 25000)
    A = sparse.coo_array((random.integers(1, 10, 25000), places), shape=(2500, 5000))
    Q = sparse.coo_array(([2], ([0], [0])), shape=(5000, 5000))
    return tonecli.solve, tonecli.from_arrays([1] * 5000, A_eq=A, b_eq=A @ random.integers(0, 6, 5000), Q=Q)


@pytest.mark.parametrize("make", [points_in_many_columns, sparse_quadratic_program])
def test_a_run_is_cancelled_inside_a_library(monkeypatch, make):
    (solve, problem), cancel, ask = make(), threading.Event(), child.Child.ask
    monkeypatch.setattr(child.Child, "ask", lambda *arguments: cancel.set() or ask(*arguments))
    result = solve(problem, cancel=cancel, time_limit=20)
    assert (result.status, result.reason, interruptible.child_ids()) == ("incomplete", "interrupted", [])


def answers():
    """Of computations that between them reach every kind of long call."""
    random = Random(0)
    G, A, [c] = np.array(matrix(random, 20, 30)), np.abs(matrix(random, 6, 30)), matrix(random, 1, 30)
    gram = {i: dict(enumerate(row)) for i, row in enumerate((G.T @ G).tolist())}
    definite = {i: {j: v + (i == j) for j, v in row.items()} for i, row in gram.items()}
    Q = np.zeros((30, 30), int)
    Q[:4, :4] = (G + G[:, ::-1])[:4, :4] + (G + G[:, ::-1])[:4, :4].T
    return [
        tonecli.hull(matrix(random, 61, 60)).inequalities.rows[0],
        null_space(gram, list(gram), never),
        lifting.DenseFactor(matrix(random, 3, 3), never).solve([1, 2, 3]),
        congruence.regular_part(gram, never)[1],
        congruence.is_definite(definite, never),
        congruence.has_cholesky_factor(definite, never),
        definite_factors([[1, 9], [0, 1]], never) is None,
        definite_factors([[1, 3, 0], [0, 1, 3], [3, 0, 1]], never),
        *(
            tonecli.solve(tonecli.from_arrays(c, A, [20] * 6, bounds=(0, 1), Q=q), jobs=1)
            for q in (G.T @ G, Q)
        ),
    ]


@needs_kernel
def test_the_answers_are_the_same_from_a_child(monkeypatch, sent):
    here = answers()
    assert not sent
    for module in (interruptible, highs, lifting):
        monkeypatch.setattr(module, "MOMENT", -1)
    # One child serves all runs and tasks, to save its imports.
    with monkeypatch.context() as patch:
        patch.setattr(interruptible, "release", never)
        assert answers() == here
    assert sent >= {
        *("_on_own_thread", "_reduce_with_flint", "_regular_submatrix", "_highest_rank", "_congruent"),
        *("_solved", "_reduced_hessian", "_is_regular"),
        *("cholesky", "eigh", "eigvalsh", "inv", "matmul", "solve"),
    }


def test_verify_leaves_its_long_calls_to_a_child(monkeypatch, sent):
    rows = matrix(Random(0), 59, 60)
    forms = [dict(enumerate(row)) for row in [*rows, rows[0]]]
    for module in (interruptible, algebra):
        monkeypatch.setattr(module, "MOMENT", 0)
    monkeypatch.setattr(algebra, "_SPARSE", 0)
    assert algebra.rank(forms, range(60)) == 59
    assert algebra.is_semidefinite({0: {0: 1, 1: 2}, 1: {0: 2, 1: 4}})
    assert not algebra.is_semidefinite({0: {0: 1, 1: 2}, 1: {0: 2, 1: 3}})
    assert list(algebra.products([[1, 2], [3, 4], [5, 6]], [{0: 1, 1: -2}])) == [[-3], [-5], [-7]]
    assert sent == {"_modular_rank", "_rank", "_signs_alternate"}
