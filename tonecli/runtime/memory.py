"""How much memory the process uses, and how much it may."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from functools import cache
from typing import Any

from tonecli import kernel
from tonecli.interruptible import child_ids

# The part of the free memory that a run takes unless it is told otherwise. The rest keeps the machine
# from swapping.
_DEFAULT_SHARE = 0.8
# Of macOS's <sys/proc_info.h>: the request for a `proc_taskinfo`, and its length in 64-bit words.
_PROC_PIDTASKINFO, _TASKINFO_WORDS = 4, 12


def in_use() -> int:
    """Resident bytes, with those of the children that make long calls; 0 where the system does not say."""
    resident = _resident_on_macos if sys.platform == "darwin" else _resident_in_proc
    return resident(None) + sum(map(resident, child_ids()))


def release() -> None:
    """Gives the gaps in the heap back to the system, as they count as resident."""
    if kernel.native:
        kernel.native.release_memory()


def _resident_in_proc(pid: int | None) -> int:
    pages = _read(f"/proc/{pid or 'self'}/statm").split()
    return int(pages[1]) * os.sysconf("SC_PAGE_SIZE") if pages else 0


def _resident_on_macos(pid: int | None) -> int:
    """`getrusage` tells only the peak, which would stop every run after a large one."""
    from ctypes import c_uint64, sizeof

    info = (c_uint64 * _TASKINFO_WORDS)()
    written = _libproc().proc_pidinfo(pid or os.getpid(), _PROC_PIDTASKINFO, c_uint64(0), info, sizeof(info))
    # The virtual size comes first, and then the resident size.
    return int(info[1]) if written == sizeof(info) else 0


@cache
def _libproc() -> Any:
    from ctypes import CDLL

    return CDLL("/usr/lib/libproc.dylib")


def default_limit() -> int:
    """A limit on resident bytes that the machine, its cgroups and `ulimit -v` all allow."""
    free = min((*_free_on_machine(), *free_in_cgroups(), *_free_address_space()), default=sys.maxsize // 2)
    return in_use() + int(max(free, 0) * _DEFAULT_SHARE)


def free_in_cgroups(membership: str = "/proc/self/cgroup", mount: str = "/sys/fs/cgroup") -> Iterator[int]:
    """What is left under the limit of the process's cgroup and of each one above it, in either version."""
    for line in _read(membership).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            root, files = mount, ("memory.max", "memory.current", "inactive_file")
        elif "memory" in controllers.split(","):
            root, files = (
                f"{mount}/memory",
                ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
            )
        else:
            continue
        parts = path.rstrip("/").split("/")
        for depth in range(len(parts), 0, -1):
            folder = root + "/".join(parts[:depth])
            limit, used = _read(f"{folder}/{files[0]}").strip(), _read(f"{folder}/{files[1]}").strip()
            if limit.isdigit():
                # Idle file cache counts as used, but gives way.
                yield int(limit) - int(used or 0) + (_field(f"{folder}/memory.stat", files[2]) or 0)


def _free_on_machine() -> Iterator[int]:
    if (kibibytes := _field("/proc/meminfo", "MemAvailable:")) is not None:
        yield kibibytes * 1024
    elif hasattr(os, "sysconf"):
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _free_address_space() -> Iterator[int]:
    if sys.platform == "linux":
        import resource

        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        if limit != resource.RLIM_INFINITY:
            yield limit - (_field("/proc/self/status", "VmSize:") or 0) * 1024


def _field(path: str, name: str) -> int | None:
    words = _read(path).split()
    return int(words[words.index(name) + 1]) if name in words else None


def _read(path: str) -> str:
    try:
        with open(path, encoding="ascii", errors="replace") as file:
            return file.read()
    except OSError:
        return ""
