"""Counterparts of the paper's figures 3 to 7."""

from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from .._plots.canvas import COLOURS, MARKERS, figure_at
from .claims import START_NAMES, by_problem, lit
from .experiment import PLAIN, SELECTIONS, STARTS, Results, search_gap
from .published import TABLE_1

_REDUCTIONS: dict[str, Callable[[Iterable[float]], float]] = {"Least": min, "Mean": fmean}
_LIT = "evaluations to the last improvement"


def draw_figures(results: Results, folder: Path) -> None:
    def by_start(reduce: Callable[[Iterable[float]], float], value: Any) -> dict[str, list[float]]:
        return {START_NAMES[start]: by_problem(results, reduce, value, init=start, **PLAIN) for start in STARTS}

    with figure_at(folder / "figure3.png", 9, 4) as figure:
        axes = figure.subplots()
        _per_problem(axes, results, by_start(min, search_gap))
        axes.set(ylabel="% above the optimum", title=f"Figure 3. Best of {results.runs} runs (roulette, replace-all)")
    with figure_at(folder / "figure4.png", 9, 4) as figure:
        _convergence(figure.subplots(), results)
    for number, (word, reduce) in enumerate(_REDUCTIONS.items(), 5):
        with figure_at(folder / f"figure{number}.png", 9, 4) as figure:
            axes = figure.subplots()
            _per_problem(axes, results, by_start(reduce, lit))
            axes.set(yscale="log", ylabel=_LIT, title=f"Figure {number}. {word} LIT (roulette, replace-all)")
    with figure_at(folder / "figure7.png", 9, 6.5) as figure:
        for axes, (word, reduce) in zip(figure.subplots(2), _REDUCTIONS.items(), strict=True):
            series = {
                name: by_problem(results, reduce, lit, init="mst", replacement="all", selection=name)
                for name in SELECTIONS
            }
            _per_problem(axes, results, series)
            axes.set(yscale="log", ylabel=_LIT, title=f"Figure 7. {word} LIT by selection (MST seed, replace-all)")


def _per_problem(axes: Any, results: Results, series: dict[str, list[float]]) -> None:
    for index, (name, values) in enumerate(series.items()):
        places = np.array(results.problems) + 0.2 * (index - (len(series) - 1) / 2)
        axes.plot(places, values, MARKERS[index], color=COLOURS[index], markersize=5, label=name)
    for problem in results.problems[1::2]:
        axes.axvspan(problem - 0.5, problem + 0.5, color="#f2f2f2", zorder=0)
    axes.set(xticks=results.problems, xlabel="problem")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _convergence(axes: Any, results: Results) -> None:
    problem = results.problems[0]
    for index, start in enumerate(STARTS):
        runs = [run for run in results.main(problem=problem, init=start, **PLAIN) if run["history"]]
        for position, run in enumerate(runs):
            generations, costs, _ = np.transpose(run["history"])
            label = None if position else START_NAMES[start]
            axes.step(generations + 1, costs, where="post", color=COLOURS[index], lw=1.2, alpha=0.8, label=label)
    axes.axhline(TABLE_1[problem].optimum, color="black", linestyle=":", label="optimum")
    title = f"Figure 4. Each run on problem {problem} (roulette, replace-all)"
    axes.set(xscale="log", xlabel="generations + 1", ylabel="cost of the best connected individual", title=title)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
