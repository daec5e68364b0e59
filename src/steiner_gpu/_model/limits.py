"""Stated limits, checked before memory is spent."""

import os
import sys

from .errors import InputError

MOST_VERTICES = 50_000_000
MOST_EDGES = 200_000_000
# Leaves room in 64 bits for sums of several paths, perturbed costs and penalties.
MOST_TOTAL_COST = 2**59


def check_size(vertices: int, edges: int, place: str) -> None:
    for count, most, noun in ((vertices, MOST_VERTICES, "vertices"), (edges, MOST_EDGES, "edges")):
        if count > most:
            raise InputError(f"{place}: {count:,} {noun} is more than the limit of {most:,}")


def usable_memory() -> int:
    """Return the bytes that this process may hope to get."""
    if sys.platform == "win32":
        return 8 << 30
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    try:
        with open("/sys/fs/cgroup/memory.max") as file:
            limits.append(int(file.read()))
    except (OSError, ValueError):
        pass  # not in a container, or one without a limit
    return min(limit for limit in limits if limit > 0)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
