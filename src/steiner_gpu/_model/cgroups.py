"""What Linux control groups allow this process, in containers and under schedulers such as SLURM."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

_ROOT = Path("/")


@cache
def memory_limits() -> list[int]:
    texts = (_words(folder / name) for folder in _folders("memory") for name in ("memory.max", "memory.limit_in_bytes"))
    return [int(words[0]) for words in texts if words and words[0].isdecimal()]


@cache
def core_quotas() -> list[float]:
    pairs = (
        _words(folder / "cpu.max") or _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        for folder in _folders("cpu")
    )
    return [int(pair[0]) / int(pair[1]) for pair in pairs if len(pair) == 2 and all(map(str.isdecimal, pair))]


def _folders(controller: str) -> Iterator[Path]:
    """Yield our group and all above it, since each one's limit holds. A container may see only the topmost."""
    mounts = _ROOT / "sys/fs/cgroup"
    yield mounts
    for line in _text(_ROOT / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):  # version 2 names none
            path = Path(group.lstrip("/"))
            for mount in {controllers, controllers and controller}:
                yield from (mounts / mount / part for part in (path, *path.parents))


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _words(path: Path) -> list[str]:
    return _text(path).split()
