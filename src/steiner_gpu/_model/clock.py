"""Wall time, interruption and progress: what a search shares with whoever is waiting for it."""

import math
import time
from collections.abc import Callable


class Clock:
    """Searches call `expired` often, from native code too, and `report` when they have a better tree."""

    def __init__(self, time_limit: float | None = None, start: float | None = None) -> None:
        self.start = time.perf_counter() if start is None else start
        self.limit = math.inf if time_limit is None else time_limit
        self.interrupted = False
        self.on_progress: Callable[[int, int], None] | None = None  # (generation, best weight)
        self.to_cost: Callable[[int], float] = float  # for whoever shows a weight

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.start

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(self.limit - self.elapsed, 0.0)

    @property
    def reason(self) -> str:
        return "interrupted" if self.interrupted else "time_limit"

    def expired(self, grace: float = 0.0) -> bool:
        return self.interrupted or self.elapsed >= self.limit + grace

    def report(self, generation: int, weight: int) -> None:
        if self.on_progress:
            self.on_progress(generation, weight)

    def silent(self) -> "Clock":
        """Return this clock for an inner search, whose weights mean nothing to the one who is waiting."""
        return _SilentClock(self)


class _SilentClock(Clock):
    def __init__(self, outer: Clock) -> None:
        super().__init__(outer.limit, outer.start)
        self._outer = outer

    def expired(self, grace: float = 0.0) -> bool:
        self.interrupted |= self._outer.interrupted
        return super().expired(grace)
