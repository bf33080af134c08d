"""Regions as tasks: limits, progress and checkpoints. tests/runtime/test_cluster.py has the cluster."""

import json
import threading

import pytest

from support.generated import needs_kernel
from support.multiparametric import box_problem
from support.tuning import tuned
from tonecli import UsageError, solve

pytestmark = needs_kernel

BOX = box_problem(4)


@pytest.fixture(scope="module")
def whole():
    result = solve(BOX, regions=True)
    assert len(result.regions) == 3**4
    return result


def test_a_stopped_run_lists_the_regions_that_it_has(whole):
    result = solve(BOX, regions=True, max_results=10)
    assert (result.status, result.reason, result.all) == ("incomplete", "result limit", False)
    assert len(set(result.regions) & set(whole.regions)) == len(result.regions) == 10
    assert solve(BOX, regions=True, max_results=3**4) == whole
    with pytest.warns(UserWarning, match="the run was stopped"):
        result.evaluate([[a, b, c, 9] for a in (-9, 0, 9) for b in (-9, 0, 9) for c in (-9, 0, 9)])


def test_a_time_limit_ends_a_search_of_millions():
    result = solve(box_problem(16), regions=True, time_limit=0.3)
    assert result.reason == "time limit"


def test_progress_counts_regions_and_each_is_streamed_once(whole):
    reports, batches = [], []
    tuned(BOX, regions=True, task_seconds=0, progress=reports.append, on_answers=batches.append)
    assert {(report.engine, report.share) for report in reports} == {("regions", None)}
    assert (reports[0].answers < 3, reports[-1].answers) == (True, 3**4)
    streamed = [region for batch in batches for region in batch.regions]
    assert (len(streamed), set(streamed)) == (3**4, set(whole.regions))


@pytest.mark.parametrize("jobs", [1, 3])
def test_runs_that_end_between_a_tasks_rows_and_its_faces_add_up(whole, tmp_path, jobs):
    # The result limit stops a run there.
    for most in range(1, 3**4, 7):
        result = tuned(
            BOX, regions=True, checkpoint=tmp_path / "saved", max_results=most, task_seconds=0, jobs=jobs
        )
        assert len(result.regions) == most
    assert solve(BOX, regions=True, checkpoint=tmp_path / "saved") == whole
    assert json.loads((tmp_path / "saved").read_text().splitlines()[1]) == []


def test_a_resumed_run_does_not_repeat_its_work(whole, tmp_path):
    cancel, path, reports = threading.Event(), tmp_path / "saved", []
    options = {"regions": True, "checkpoint": path, "task_seconds": 0, "jobs": 1}
    first = tuned(BOX, **options, cancel=cancel, progress=lambda report: report.answers > 60 and cancel.set())
    assert (first.reason, len(first.regions)) == ("interrupted", 61)
    assert tuned(BOX, **options, progress=reports.append) == whole
    assert {report.answers for report in reports} - {61} == set(range(62, 3**4 + 1))
    with pytest.raises(UsageError, match="another problem"):
        solve(box_problem(3), regions=True, checkpoint=path)
