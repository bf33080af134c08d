import pytest

import tonecli
from support import generated
from support.generated import needs_kernel
from tonecli import kernel

LARGE = "".join(f"x{i} - x{i + 1} >= 0\n" for i in range(20))


@needs_kernel
def test_a_dense_game_goes_to_branch():
    stats = tonecli.solve_game(*generated.game(16)).stats
    assert (stats.engine, "many conditions" in stats.why) == ("branch", True)


@needs_kernel
def test_a_cone_without_conditions_goes_to_stage():
    stats = tonecli.solve(tonecli.parse(LARGE)).stats
    assert (stats.engine, "no condition" in stats.why) == ("stage", True)


def test_without_a_kernel_a_large_problem_gets_one_note(monkeypatch):
    expected = tonecli.solve(tonecli.parse(LARGE))
    monkeypatch.setattr(kernel, "native", None)
    result = tonecli.solve(tonecli.parse(LARGE))
    assert (result, result.stats.engine, len(result.notes)) == (expected, "paper", 1)
    assert "slow" in result.notes[0]
    assert tonecli.solve(tonecli.parse("x >= y")).notes == ()


def test_without_a_kernel_a_compiled_engine_is_refused(monkeypatch):
    monkeypatch.setattr(kernel, "native", None)
    with pytest.raises(tonecli.UsageError, match="compiled kernel"):
        tonecli.solve(tonecli.parse("x >= y"), engine="stage")
