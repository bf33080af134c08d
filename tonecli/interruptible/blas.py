"""Keeps NumPy's linear algebra on one thread while a search or an iterative method runs.

The matrices are small and the calls many. Threads that wait for each other there, beside the search's own,
make it many times slower.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

# The setting is the whole process's, so the first task to come makes it and the last to go restores it.
_lock, _setting, _tasks = threading.Lock(), ExitStack(), set[object]()
_controller = cache(ThreadpoolController)


@contextmanager
def one_thread() -> Iterator[None]:
    task = object()
    with _lock:
        if not _tasks:
            _setting.enter_context(_controller().limit(limits=1, user_api="blas"))
        _tasks.add(task)
    try:
        yield
    finally:
        with _lock:
            _tasks.remove(task)
            if not _tasks:
                _setting.close()
