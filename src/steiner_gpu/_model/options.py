"""The search options, which the command line, `solve` and `sweep` share."""

import math
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from .errors import InputError, quote

# The kernels number selections, replacements and crossovers in this order.
CHOICES = {
    "backend": ("auto", "cuda", "native", "numpy"),
    "method": ("auto", "ga", "key-ga", "memetic", "trim", "sdh", "sph", "adh"),
    "preset": ("paper",),
    "init": ("random", "mst", "trim", "sph"),
    "selection": ("roulette", "fibonacci", "rank", "tournament"),
    "replacement": ("all", "best-for-worst"),
    "crossover": ("one-point", "uniform"),
    "disconnected": ("error", "forest"),
}
WHOLE_RANGES = {
    "population": (2, 2**30),
    "runs": (1, 10_000_000),
    "generations": (0, 2**62),
    "stall": (1, 2**62),
    "seed": (0, 2**63 - 1),
    "threads": (1, 1024),
}
REAL_RANGES = {
    "crossover_rate": (0, 1),
    "mutation_rate": (0, 1),
    "penalty": (0, math.inf),
    "time_limit": (0, math.inf),
    "target": (0, math.inf),
}
GA_ONLY = (
    *("preset", "population", "runs", "init", "selection", "replacement"),
    *("crossover", "crossover_rate", "mutation_rate", "penalty"),
)
# The GA settings that each method takes.
GA_SETTINGS_OF = {"ga": GA_ONLY, "key-ga": ("population", "runs")}


@dataclass(frozen=True, kw_only=True)
class Options:
    """None leaves a choice to the method."""

    backend: str = "auto"
    method: str = "auto"
    preset: str | None = None
    population: int | None = None
    runs: int | None = None
    init: str | None = None
    selection: str | None = None
    replacement: str | None = None
    crossover: str | None = None
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    penalty: float | None = None
    reduce: bool | None = None
    time_limit: float | None = None
    generations: int | None = None
    stall: int | None = None
    target: float | None = None
    seed: int = 0
    threads: int | None = None
    disconnected: str | None = None

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if value is not None:
                object.__setattr__(self, name, checked_option(name, value))

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> "Options":
        names = [item.name for item in fields(cls)]
        for name in keywords:
            if name not in names:
                raise InputError(f"unknown option {quote(name)}; the options are {', '.join(names)}")
        return cls(**{name: value for name, value in keywords.items() if value is not None})

    @property
    def ga_options_given(self) -> list[str]:
        """One run is what every method makes, so asking for it says nothing."""
        return [name for name in GA_ONLY if getattr(self, name) is not None and (name, self.runs) != ("runs", 1)]

    @property
    def asks_for_ga(self) -> bool:
        return self.method == "ga" or (self.method == "auto" and bool(self.ga_options_given))

    @property
    def by_time_alone(self) -> bool:
        """Whether work cannot end the search, so that it may depend on the machine."""
        return self.time_limit is not None and self.generations is None and self.stall is None

    @property
    def fills_the_backend(self) -> bool:
        """Whether the GA's batch is sized for the hardware."""
        return self.by_time_alone and not (self.runs or self.preset or self.population)

    @property
    def has_budget(self) -> bool:
        """Whether the user set a rule that is certain to end the search."""
        return any(rule is not None for rule in (self.time_limit, self.generations, self.stall))


def checked_option(name: str, value: Any) -> Any:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if name in CHOICES:
        if isinstance(value, str) and value in CHOICES[name]:
            return value
        expected = f"one of {', '.join(CHOICES[name])}"
    elif name in WHOLE_RANGES:
        least, most = WHOLE_RANGES[name]
        if is_number and isinstance(value, Integral) and least <= int(value) <= most:
            return int(value)
        expected = f"a whole number from {least} to {most:,}"
    elif name in REAL_RANGES:
        low, high = REAL_RANGES[name]
        if is_number and low <= value <= high and value < 1e300:
            return int(value) if value == int(value) else float(value)
        expected = "a number from 0 to 1" if high == 1 else "a finite number, 0 or more"
    else:
        if isinstance(value, bool):
            return value
        expected = "true or false"
    raise InputError(f"{name.replace('_', '-')} must be {expected}, not {quote(value)}")
