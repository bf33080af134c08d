"""The peak of a whole process stays near its limit, however large the problem is."""

import ctypes
import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from support.generated import needs_kernel
from tonecli.cli import signals
from tonecli.exact.linear import entries
from tonecli.exact.rows import Rows
from tonecli.interruptible import allocation
from tonecli.model.errors import InputError, Stopped
from tonecli.model.settings import Settings
from tonecli.runtime import memory
from tonecli.runtime.limits import Limits

LIMIT = 130 * 2**20
needs_peak = pytest.mark.skipif(
    sys.platform != "linux" or "asan" in os.environ.get("LD_PRELOAD", ""),
    reason="there is no true peak to read",
)


def outcome(folder, statement):
    """What the statement prints, in a process of its own. Its peak must be near the limit."""
    script = f"""
import tonecli
from tonecli.cli import main
{statement}
print(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1])
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True)
    *printed, peak = done.stdout.splitlines()
    assert int(peak) * 1024 < 1.25 * LIMIT
    return printed, done.stderr


@needs_peak
@pytest.mark.parametrize(("command", "size"), [("hull", "5000 9999"), ("nash", "5000 5000")])
def test_a_file_that_does_not_fit_is_not_read(tmp_path, command, size):
    (tmp_path / "a.mtx").write_text(f"%%MatrixMarket matrix coordinate real general\n{size} 1\n1 1 1\n")
    arguments = [command, *["a.mtx"] * (1 + (command == "nash")), "--memory-limit", str(LIMIT)]
    printed, errors = outcome(tmp_path, f"print(main({arguments}))")
    assert printed == ["3"]
    assert "the memory limit came before the problem was read" in errors


BOUNDS = "".join(f"x{i} <= 1\n" for i in range(1, 1501))
CHAIN = " + ".join(f"x{i}*x{i + 1} - x{i}" for i in range(1, 1500))
TOO_LARGE = {
    "many blocks": ("solve", "var x1..x10000; x1 <= 1"),
    "many signs": ("hull", "var x1..x10000; x1 <= 1"),
    "many products": ("solve", f"minimize {CHAIN}\n{BOUNDS}"),
}


@needs_peak
@needs_kernel
@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_solve_in_python_keeps_to_the_limit(tmp_path, name):
    function, text = TOO_LARGE[name]
    (tmp_path / "a.cone").write_text(text)
    limits = f"memory_limit={LIMIT}, time_limit=2"
    statement = f"print(tonecli.{function}(tonecli.load('a.cone'), {limits}).status)"
    assert outcome(tmp_path, statement) == (["incomplete"], "")


def test_rows_are_not_widened_past_the_limit(monkeypatch):
    monkeypatch.setattr(memory, "in_use", lambda: 0)
    rows = Rows((1, k) for k in range(5000))
    with allocation.checked_by(Limits(Settings(memory_limit=2**24)).require):
        assert rows.mapped(entries([0, 1, 1] * 4)).width == 12
        with pytest.raises(Stopped, match="memory limit"):
            rows.mapped(entries([0] * 2000))


def test_a_stop_that_a_reader_takes_for_damage_is_still_a_stop(monkeypatch):
    def read(*_):
        monkeypatch.setattr(memory, "in_use", lambda: 2**60)
        try:
            while True:
                pass
        except Exception:
            raise InputError("the file is damaged") from None

    with pytest.raises(Stopped, match="memory limit"), signals.Deadline(10, LIMIT).enforced_with_memory(0):
        read()


def test_macos_is_asked_for_the_memory_in_use_now(monkeypatch):
    sizes = iter([900, 200])

    def proc_pidinfo(pid, flavor, _, info, size):
        assert (pid, flavor, size) == (os.getpid(), 4, ctypes.sizeof(info))
        info[0], info[1] = 2**40, next(sizes)
        return 96

    monkeypatch.setattr(memory, "_libproc", lambda: SimpleNamespace(proc_pidinfo=proc_pidinfo))
    monkeypatch.setattr(memory, "sys", SimpleNamespace(platform="darwin"))
    assert [memory.in_use(), memory.in_use()] == [900, 200]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it names modules that are loaded already")
def test_the_alarm_imports_nothing(monkeypatch):
    """It may ring inside an import, and before Python 3.12 a second one then fails."""
    imported = []
    with signals.Deadline(None).enforced_with_memory(0), monkeypatch.context() as patch:
        patch.setattr("builtins.__import__", lambda name, *_: imported.append(name) or sys.modules[name])
        signal.raise_signal(signal.SIGALRM)
    assert imported == []
