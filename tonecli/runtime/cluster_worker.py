"""The side of the cluster that runs on a Dask worker."""

from __future__ import annotations

import pickle
from itertools import takewhile

import distributed

from tonecli.exact.rows import Rows
from tonecli.runtime import memory
from tonecli.runtime.engine import Engine, Task, TaskResult
from tonecli.runtime.workers import Threads

# Dask pauses a worker at 80% of its memory limit, and the pickled answers need room below that.
_WORKER_MEMORY_SHARE = 0.6


def work_here(job: bytes) -> bytes:
    """Runs on a worker: one task, within the worker's memory, until it is done or cancelled."""
    engine, task, memory_limit = pickle.loads(job)
    worker = distributed.get_worker()
    key = worker.get_current_task()
    limits = [
        memory_limit,
        memory.default_limit(),
        (worker.memory_manager.memory_limit or 0) * _WORKER_MEMORY_SHARE,
    ]
    free = max(min(filter(None, limits)) - memory.in_use(), 0)
    threads = Threads(engine, 1)
    threads.start(task._replace(threads=1, memory=int(free / worker.state.nthreads)))
    try:
        while key in worker.state.tasks and worker.state.tasks[key].state != "cancelled":
            if ended := threads.wait(0.2):
                return pickle.dumps(_reply(engine, *ended, list(takewhile(len, iter(threads.collect, None)))))
        return pickle.dumps((TaskResult(task.faces), []))
    finally:
        threads.stop()


def _reply(
    engine: Engine, task: Task, outcome: TaskResult, batches: list[Rows]
) -> tuple[TaskResult, list[Rows]]:
    """A face with more rows than the client can take is sent back as its children."""
    if engine.is_threaded and sum(rows.bytes for rows in batches) > task.most_bytes:
        *rest, face = task.faces
        if (children := engine.split(face)) != [face]:
            return TaskResult(rest + children), []
    return outcome, batches
