"""A sweep's gaps, success rates and times to target."""

from pathlib import Path

import numpy as np

from .._plots.canvas import COLOURS, MARKERS, figure_at, text
from .summary import Summary

_MOST_SETTINGS = 24


def plot_summaries(summaries: list[Summary], path: Path) -> None:
    instances = list(dict.fromkeys(row.instance for row in summaries))
    by_setting: dict[str, list[Summary]] = {}
    for row in summaries:
        by_setting.setdefault(row.setting, []).append(row)
    shown = sorted(by_setting, key=lambda name: np.mean([row.mean_gap for row in by_setting[name]]))[:_MOST_SETTINGS]
    legend_rows = -(-len(shown) // 2)
    with figure_at(path, min(24, max(10, 0.25 * len(instances))), 9 + 0.2 * legend_rows) as figure:
        gaps, successes, times = figure.subplots(3)
        handles = []
        for index, name in enumerate(shown):
            rows = by_setting[name]
            colour, marker = COLOURS[index % len(COLOURS)], MARKERS[(index + index // len(COLOURS)) % len(MARKERS)]
            places = np.array([instances.index(row.instance) for row in rows]) + 0.7 * (
                (index + 0.5) / len(shown) - 0.5
            )
            style = {"color": colour, "marker": marker, "markersize": 4, "linestyle": "none"}
            handles += gaps.plot(places, [row.mean_gap for row in rows], **style)
            gaps.vlines(places, [row.best_gap for row in rows], [row.mean_gap for row in rows], color=colour, lw=0.8)
            successes.plot(places, [100 * row.successes / row.runs for row in rows], **style)
            lows, highs = [100 * row.success_low for row in rows], [100 * row.success_high for row in rows]
            successes.vlines(places, lows, highs, color=colour, lw=0.8)
            arrivals = sorted(max(seconds, 1e-6) for row in rows for _, seconds in row.arrivals)
            shares = 100 * np.arange(1, len(arrivals) + 1) / sum(row.runs for row in rows)
            times.step(
                arrivals,
                shares,
                where="post",
                color=colour,
                marker=marker,
                markersize=4,
                markevery=[-1] if arrivals else None,
            )
        for axes in (gaps, successes):
            axes.set_xticks(
                range(len(instances)), [text(name, 20) for name in instances], rotation=90 * (len(instances) > 8)
            )
            axes.set_xlim(-0.5, len(instances) - 0.5)
        known = all(row.reference_is_known for row in summaries)
        gaps.set(
            ylabel="gap, %",
            title=f"Mean gap to the {'optimum' if known else 'best known cost'}, with a line to the best run",
        )
        successes.set(ylabel="runs, %", ylim=(-3, 103), title="Success rate, with its 95% interval")
        times.set(
            xlabel="seconds since the run's batch began", ylabel="runs, %", ylim=(-3, 103), title="Time to target"
        )
        if any(row.arrivals for row in summaries):
            times.set_xscale("log")
        title = f"the best {len(shown)} of {len(by_setting)} settings" if len(shown) < len(by_setting) else None
        figure.legend(handles, [text(name, 80) for name in shown], loc="outside lower center", ncols=2, title=title)
