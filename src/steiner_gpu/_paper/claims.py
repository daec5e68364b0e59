"""A verdict, with its numbers, on each of the paper's five claims.

Time is counted in evaluations, which are the same on every machine. LIT is the count at a run's last improvement.
"""

import math
from collections.abc import Callable, Iterable
from statistics import fmean, geometric_mean
from typing import NamedTuple

from .._sweep.summary import Run, wilson_interval
from .experiment import PLAIN, POPULATIONS, RATES, SELECTIONS, STARTS, Results, is_hit, search_gap

START_NAMES = {"random": "random", "mst": "MST seed", "trim": "Trim"}


class Verdict(NamedTuple):
    claim: str
    parts: list[tuple[bool, str]]  # whether each part holds, and the evidence

    @property
    def word(self) -> str:
        held = [holds for holds, _ in self.parts]
        return "Reproduced" if all(held) else "Partly reproduced" if any(held) else "Not reproduced"


def hit_rate(runs: list[Run]) -> float:
    return 100 * fmean(map(is_hit, runs))


def rate_text(runs: list[Run]) -> str:
    low, high = wilson_interval(sum(map(is_hit, runs)), len(runs))
    return f"{hit_rate(runs):.0f}% ({100 * low:.0f}-{100 * high:.0f})"


def solved(runs: list[Run]) -> int:
    return len({run["problem"] for run in runs if is_hit(run)})


def mean_gap(runs: list[Run]) -> float:
    """Over the runs that found a tree."""
    return fmean([gap for gap in map(search_gap, runs) if math.isfinite(gap)] or [math.inf])


def by_problem(
    results: Results, reduce: Callable[[Iterable[float]], float], value: Callable[[Run], float], **wanted: str
) -> list[float]:
    return [reduce([value(run) for run in results.main(problem=problem, **wanted)]) for problem in results.problems]


def lit(run: Run) -> float:
    return float(run["last_improvement_evaluations"] or run["evaluations"])


def judge(results: Results) -> list[Verdict]:
    return [claim(results) for claim in (_quality, _starts, _selections, _replacements, _robustness)]


def _listed(values: dict[str, float], form: str) -> str:
    return ", ".join(f"{START_NAMES.get(name, name)} {value:{form}}" for name, value in values.items())


def _quality(results: Results) -> Verdict:
    gaps = {start: by_problem(results, min, search_gap, init=start, **PLAIN) for start in STARTS}
    unsolved: dict[str, float] = {start: sum(gap > 0 for gap in gaps[start]) for start in STARTS}
    worst, runs = max(map(max, gaps.values())), results.main(**PLAIN)
    return Verdict(
        "With roulette and replace-all, each start solves all but 2 or 3 problems, misses by 7.3% at most, and about "
        "70% of runs reach the optimum.",
        [
            (max(unsolved.values()) <= 3, f"Problems unsolved: {_listed(unsolved, 'd')}."),
            (worst <= 7.3, f"The worst best-of-{results.runs} gap is {worst:.2f}%."),
            (
                abs(hit_rate(runs) - 70) <= 10,
                f"{rate_text(runs)} of {len(runs)} runs are optimal; within 10 points counts.",
            ),
        ],
    )


def _starts(results: Results) -> Verdict:
    times = {start: geometric_mean(by_problem(results, fmean, lit, init=start, **PLAIN)) for start in STARTS}
    gaps = {start: mean_gap(results.main(init=start, **PLAIN)) for start in STARTS}
    return Verdict(
        "The Trim start converges fastest, then random, then the MST seed; Trim ends slightly worse.",
        [
            (
                times["trim"] == min(times.values()),
                f"Trim is fastest. Mean LIT, geometric over problems: {_listed(times, ',.0f')}.",
            ),
            (
                times["random"] < times["mst"],
                f"Random beats the MST seed. The ratio of LITs is {times['random'] / times['mst']:.2f}.",
            ),
            (
                gaps["trim"] > max(gaps["random"], gaps["mst"]),
                f"Trim ends worst. Mean gap in %: {_listed(gaps, '.2f')}.",
            ),
        ],
    )


def _selections(results: Results) -> Verdict:
    def fibonacci_wins(reduce: Callable[[Iterable[float]], float]) -> int:
        roulette, fibonacci = (
            by_problem(results, reduce, lit, init="mst", replacement="all", selection=name) for name in SELECTIONS
        )
        return sum(ours < theirs for ours, theirs in zip(fibonacci, roulette, strict=True))

    best, mean, count = fibonacci_wins(min), fibonacci_wins(fmean), len(results.problems)
    return Verdict(
        "Fibonacci's best LIT generally beats roulette's, but its mean is worse (MST seed, replace-all).",
        [
            (2 * best > count, f"Its best is better. It is lower on {best} of {count} problems."),
            (2 * mean < count, f"Its mean is worse. It is higher on {count - mean} of {count} problems."),
        ],
    )


def _replacements(results: Results) -> Verdict:
    parts = []
    for selection in SELECTIONS:
        whole, selective = (results.main(selection=selection, replacement=name) for name in ("all", "best-for-worst"))
        evidence = (
            f"With {selection}, {rate_text(whole)} of runs are optimal against {rate_text(selective)}, and the mean "
            f"gap is {mean_gap(whole):.2f}% against {mean_gap(selective):.2f}%."
        )
        parts.append((mean_gap(whole) < mean_gap(selective), evidence))
    return Verdict("Replace-all gives better solutions than best-for-worst.", parts)


def _robustness(results: Results) -> Verdict:
    preset = hit_rate(results.preset())

    def rates(name: str, usual: float, scale: float) -> tuple[bool, str]:
        found = {usual: preset} | {
            change[name]: hit_rate(results.variation(change)) for change in RATES if name in change
        }
        listed = ", ".join(f"{rate:.0f}% at {scale * value:g}" for value, rate in sorted(found.items()))
        return max(found.values()) - min(found.values()) <= 15, f"{listed}; within 15 points counts."

    crossover, mutation = rates("crossover_rate", 0.9, 1), rates("mutation_rate", 0.01, 200)
    larger = {size: hit_rate(results.variation({"population": size})) for size in POPULATIONS}
    sizes = ", ".join(f"{rate:.0f}% with {size}" for size, rate in ({10: preset} | larger).items())
    return Verdict(
        "Results hold over wide ranges of the rates, and populations above 10 do not repay their cost.",
        [
            (crossover[0], f"Runs optimal by crossover rate: {crossover[1]}"),
            (mutation[0], f"Runs optimal by per cent of bits redrawn: {mutation[1]}"),
            (
                max(larger.values()) <= preset + 5,
                f"Runs optimal by population, for as many children: {sizes}; a gain of 5 points or less counts.",
            ),
        ],
    )
