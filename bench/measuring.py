"""Timing, and Markdown tables."""

import platform
import re
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from steiner_gpu._model.limits import usable_cores


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def best_times(*calls: Callable[[], object], rounds: int = 5) -> list[float]:
    """Take turns, so that a noisy moment hits every contender alike."""
    return [min(times) for times in zip(*([seconds(call) for call in calls] for _ in range(rounds)), strict=True)]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (header, ["---"] * len(header), *rows))


def hardware() -> str:
    description = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    model = re.search(r"model name\s*: (.*)", description)
    return f"{model[1] if model else platform.machine()}, {usable_cores()} cores, Python {platform.python_version()}"
